// Lets every core draw on one source of instructions, so that a thread can go from one to another.
#pragma once

#include <mmusim/hw/cpu/parts.h>

namespace mmusim::detail {

class SharedSource final : public InstructionSource {
 public:
  explicit SharedSource(InstructionSource& first_cores) : source_(first_cores) {}

  /// The first core brings them all.
  Span<const Arrival> arrivals() const override { return {}; }
  Program& program_of(ProcessId process) override { return source_.program_of(process); }
  bool advance(Program& program, Trap& frame) override { return source_.advance(program, frame); }
  bool find_latecomers(Trap& frame) override { return source_.find_latecomers(frame); }
  void end(ProcessId process, Cycles now) override { source_.end(process, now); }

 private:
  InstructionSource& source_;
};

}  // namespace mmusim::detail
