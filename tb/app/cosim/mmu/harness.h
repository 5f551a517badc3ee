// Runs an MMU's clock: it gives requests and fences as the ports allow, and serves the memory port.
#pragma once

#include <cosim/mmu/referee.h>

#include <mmusim/base/error.h>

namespace mmusim::cosim {

/// The design has gone wrong, and a reset has not brought it back.
class CannotGoOn : public Error {
 public:
  using Error::Error;
};

/// Each call throws a Mismatch if the design goes wrong, unless the rule is waived or the run keeps going. The design
/// is then reset, so that one bug does not bring a flood of others, and its requests are dropped.
class MmuHarness {
 public:
  MmuHarness(MmuDevice& device, const MmuShape& shape, Surroundings& around, Verdicts& verdicts, std::size_t core = 0)
      : referee(device, shape, around, verdicts, core), device_(device), shape_(shape), around_(around) {}

  Referee referee;
  /// In a machine, a waived answer is used as it is, and the design is left alone.
  bool uses_waived_answers = false;
  /// Once a design has hung, it is not waited for as long.
  u64 patience = ClockedDesign::patience;

  /// Puts the request on its port, as soon as that has room and the registers can be set for it.
  void ask(const check::Request& request);
  /// Until all requests have been answered.
  void finish();
  void pass(u64 cycles);
  /// Asks, and finishes. Nothing if the design had to be reset.
  std::optional<Referee::Settled> translate(const check::Request& request);

  /// Between requests.
  void fence(const check::Fence& fence);
  /// After so many cycles if the design takes it while a request waits, and otherwise once they have all finished.
  void fence_soon(const check::Fence& fence, u64 cycles);
  void abort(bool of_fetches);
  void set_pmp(const check::SetPmp& change);
  /// With `forgets`, the log says that memory and PMP start afresh too.
  void reset(bool forgets);

  /// Less those in which the design has hung.
  u64 useful_cycles() const { return device_.design.cycle() - hung_cycles_; }

 private:
  struct PendingFence {
    check::Fence fence;
    u64 cycle;
  };

  template <class Work>
  void guarded(Work&& work);
  template <class Condition>
  void await(const char* otherwise, Condition&& is_met);
  void await_answers();
  void await_idle();
  void set_registers(const HartRegisters& wanted);
  void give_fence(const check::Fence& fence);
  void step();
  void take_answer(RequestPort& port, const RequestPort::Outputs& outputs);
  void serve(const MemoryRequest& request);
  void recover();

  MmuDevice& device_;
  const MmuShape& shape_;
  Surroundings& around_;

  check::PmpRegisters pmp_;
  std::vector<PendingFence> pending_fences_;
  std::optional<Referee::Settled> settled_;  ///< The latest.
  bool is_fresh_ = true;                     ///< From a reset, after which it may be busy.
  u64 requests_ = 0;
  u64 accesses_ = 0;
  u64 longest_wait_ = 0;
  u64 hung_cycles_ = 0;
};

}  // namespace mmusim::cosim
