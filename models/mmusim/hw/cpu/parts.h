// The three parts of a CPU, and the state that they share.
#pragma once

#include <mmusim/hw/cpu/monitor.h>
#include <mmusim/hw/cpu/program.h>
#include <mmusim/hw/wiring.h>
#include <mmusim/regs/trap.h>

namespace mmusim {

/// What the CPU runs.
class InstructionSource {
 public:
  virtual ~InstructionSource() = default;

  /// The processes that no fork creates.
  virtual Span<const Arrival> arrivals() const = 0;
  /// It stays where it is until `end`.
  virtual Program& program_of(ProcessId process) = 0;
  /// For a program with no reference at hand: goes a step towards the next. True if that step is a trap, which it
  /// has then described in `frame`.
  virtual bool advance(Program& program, Trap& frame) = 0;
  /// When the OS has halted for want of processes. True if there are more, which are then in `frame`.
  virtual bool find_latecomers(Trap& /*frame*/) { return false; }
  virtual void end(ProcessId /*process*/, Cycles /*now*/) {}
};

/// Performs references through the MMU, and says how long they take.
class TimingModel {
 public:
  virtual ~TimingModel() = default;

  /// Goes on with the program's next reference, and with more unless they would pass the monitor's milestone or
  /// something that is due. False if one faults, which then stays in flight.
  virtual bool run(Program& program) = 0;
  /// Before each step of the CPU: lets what is due happen.
  virtual void keep_pace(sc_core::sc_time& ahead) { catch_up(ahead); }
  virtual bool can_be_interrupted() const { return true; }
  /// Before a trap: waits for whatever is under way.
  virtual void drain() {}
};

/// The CPU's side of traps and interrupts.
class TrapHandler {
 public:
  virtual ~TrapHandler() = default;

  virtual bool interrupt_pending() const = 0;
  virtual void await_interrupt() = 0;
  /// With `CpuConfig::announce_first_touch`, before the first access to each page.
  virtual void announce(const Access& /*access*/) {}
  /// Adds the trap's time to `ahead`, and leaves in `frame` what the CPU should do next.
  virtual void handle(Trap& frame, sc_core::sc_time& ahead) = 0;
};

class CpuState {
 public:
  explicit CpuState(ModuleContext context)
      : clock(context.clock),
        stats(context.stats),
        events(context.stats.events()),
        references_(context.stats.counter("references")),
        instructions_(context.stats.counter("instructions")) {}

  Clock clock;
  Stats& stats;
  EventHub& events;
  sc_core::sc_time ahead;  ///< Of the SystemC kernel.
  Breakdown breakdown;
  Program* running = nullptr;
  u64 issued = 0;
  u64 traps = 0;
  bool has_met_past = false;  ///< Of a trace's window.
  CpuMonitor::Orders orders{0};
  u64 pause_at = ~u64{0};  ///< Among several cores: the count of references at which this one looks at the time.

  u64 longest_burst() const { return std::min(orders.next_milestone, pause_at) - issued; }
  Cycles now() const { return clock.now(ahead); }
  void spend(Cause cause, Cycles cycles) {
    breakdown[cause] += cycles;
    ahead += clock.time_of(cycles);
  }
  void count_issue(u64 references, u64 instructions) {
    issued += references;
    references_ += references;
    instructions_ += instructions;
  }

 private:
  u64& references_;
  u64& instructions_;
};

}  // namespace mmusim
