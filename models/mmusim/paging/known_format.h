// A table format by its own type, if it is one of the most used, so that a walk can be compiled for it.
#pragma once

#include <mmusim/paging/aarch64_codecs.h>
#include <mmusim/paging/riscv.h>
#include <mmusim/paging/x86.h>

namespace mmusim {

class KnownFormat {
 public:
  explicit KnownFormat(const TableFormat* format = nullptr)
      : any_(format),
        riscv_(dynamic_cast<const RadixFormatOf<RiscvCodec>*>(format)),
        x86_(dynamic_cast<const RadixFormatOf<X86Codec>*>(format)),
        arm_(dynamic_cast<const RadixFormatOf<ArmStage1>*>(format)) {}

  bool is_of(const TableFormat* format) const { return format == any_; }

  /// Calls `use` with the format by its own type, or else as any.
  template <class Use>
  auto visit(Use&& use) const {
    if (riscv_ != nullptr) return use(*riscv_);
    if (x86_ != nullptr) return use(*x86_);
    return arm_ != nullptr ? use(*arm_) : use(*any_);
  }

 private:
  const TableFormat* any_;
  const RadixFormatOf<RiscvCodec>* riscv_;
  const RadixFormatOf<X86Codec>* x86_;
  const RadixFormatOf<ArmStage1>* arm_;
};

}  // namespace mmusim
