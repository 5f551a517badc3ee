// A table format by its own type, if it is one of the most used, so that a walk can be compiled for it.
#pragma once

#include <mmusim/paging/riscv.h>
#include <mmusim/paging/x86.h>

namespace mmusim {

class KnownFormat {
 public:
  explicit KnownFormat(const TableFormat* format = nullptr)
      : any_(format),
        riscv_(dynamic_cast<const RadixFormatOf<RiscvCodec>*>(format)),
        x86_(dynamic_cast<const RadixFormatOf<X86Codec>*>(format)) {}

  bool is_of(const TableFormat* format) const { return format == any_; }
  bool exists() const { return riscv_ != nullptr || x86_ != nullptr; }

  /// If it exists.
  template <class Use>
  auto visit(Use&& use) const {
    return riscv_ != nullptr ? use(*riscv_) : use(*x86_);
  }

 private:
  const TableFormat* any_;
  const RadixFormatOf<RiscvCodec>* riscv_;
  const RadixFormatOf<X86Codec>* x86_;
};

}  // namespace mmusim
