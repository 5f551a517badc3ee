// A processor: runs each process's references through the MMU, and traps to the OS.
#pragma once

#include <mmusim/hw/burst.h>
#include <mmusim/hw/cpu/config.h>
#include <mmusim/hw/cpu/parts.h>
#include <mmusim/regs/initiator.h>

#include <tlm_utils/simple_target_socket.h>

namespace mmusim {

/// It only sequences its parts: a source of instructions, a timing model and a trap handler.
class Cpu : public sc_core::sc_module {
 public:
  Initiator mmu{"mmu"};
  OptionalPort<BurstTarget> bursts{"bursts"};
  /// `Machine` binds this where accesses overlap. Without it, the CPU is in order.
  OptionalPort<sc_core::sc_interface> timed_memory{"timed_memory"};
  /// To the OS.
  Initiator trap{"trap"};
  /// From the OS: its own references, which run in supervisor mode.
  tlm_utils::simple_target_socket<Cpu> supervisor{"supervisor"};
  sc_core::sc_in<bool> timer_interrupt{"timer_interrupt"};
  sc_core::sc_in<bool> disk_interrupt{"disk_interrupt"};

  Cpu(const sc_core::sc_module_name& name, const CpuConfig& config, Workload& workload, CpuMonitor& monitor,
      ModuleContext context);

  Cycles now() const { return state_.now(); }
  u64 issued() const { return state_.issued; }
  Breakdown& breakdown() { return state_.breakdown; }

  // For its parts.
  const CpuConfig& config() const { return config_; }
  CpuState& state() { return state_; }
  TrapHandler& trap_handler() { return *traps_; }
  TimingModel& timing_model() { return *timing_; }
  InstructionSource& source() { return *source_; }

  /// For a source that must know how its references end before it can go on, from within `advance`. It stops at a
  /// fault, which is then the source's to deal with, or when the run does.
  void run_at_once(Program& program);

  // Among several cores, for `CoreTurns`. These are in cpu/taking_turns.cpp.
  void boot();
  /// Runs until it is idle, or has passed `end` or a device's next action. It looks after every `stretch` references.
  void take_turn(Cycles end, u64 stretch);
  /// When it next has something to do.
  Cycles due() const;
  bool has_halted() const { return resume_ == Resume::halt; }
  /// Whatever is under way ends, and it is idle from then until `time`.
  void idle_until(Cycles time);
  /// Another core wants it to look at its run queue.
  void wake(Cycles time) { woken_at_ = std::min(woken_at_, time); }
  /// Takes another core's shootdown at once, and returns how long that took.
  Cycles take_shootdown(Cycles arrival, bool is_untimed);

 private:
  SC_HAS_PROCESS(Cpu);

  void end_of_elaboration() override;
  void main();
  void run();
  bool step(Program& program);
  void run_stretch(u64 references);
  void take_interrupt();
  void sleep();
  void take(TrapCause cause);
  void take(Trap& frame);
  bool is_in_past();
  void resume(const Trap& frame);
  void run_for_kernel(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

  CpuConfig config_;
  CpuMonitor& monitor_;
  CpuState state_;
  std::unique_ptr<TrapHandler> traps_;
  std::unique_ptr<InstructionSource> own_source_;
  InstructionSource* source_;
  std::unique_ptr<TimingModel> timing_;
  Resume resume_ = Resume::halt;
  bool just_resumed_ = false;
  bool has_trapped_ = false;
  bool has_faulted_ = false;  ///< And has yet to trap for it.
  Cycles woken_at_ = Cycles::never();
  u64& kernel_references_;
  u64& interrupts_;
};

namespace detail {

/// The body of a thread that runs CPUs. The monitor hears how it has ended.
template <class Run>
void run_until_halt(CpuMonitor& monitor, Run&& run) {
  std::exception_ptr error;
  try {
    run();
  } catch (const sc_core::sc_unwind_exception&) {
    throw;
  } catch (...) {
    error = std::current_exception();
  }
  monitor.halted(error);
}

}  // namespace detail
}  // namespace mmusim
