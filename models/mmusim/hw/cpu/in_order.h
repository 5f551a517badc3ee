// The in-order timing model: an instruction takes its base cost, and then each access in turn.
#pragma once

#include <mmusim/hw/cpu/sending.h>

namespace mmusim::detail {

class InOrder final : public TimingModel {
 public:
  explicit InOrder(Cpu& cpu) : cpu_(cpu), state_(cpu.state()), port_(cpu), bursts_(cpu) {}

  bool run(Program& program) override;
  void keep_pace(sc_core::sc_time& ahead) override;

 private:
  bool run_one(Program& program);
  bool perform(Program& program, const ReferencePart& part);

  Cpu& cpu_;
  CpuState& state_;
  PayloadPort port_;
  BurstPort bursts_;
};

}  // namespace mmusim::detail
