// How the CPU enters the OS and learns what to do next. The OS then runs on the CPU's own thread and time.
#pragma once

#include <mmusim/base/trap_cause.h>
#include <mmusim/regs/extensions.h>
#include <mmusim/trace/workload.h>

namespace mmusim {

enum class Resume : u8 { run, wait_for_disk, idle, halt };

/// The registers saved at a trap, and those restored on return. It rides on a payload with the ignore command.
struct Trap : Extension<Trap> {
  TrapCause cause = TrapCause::boot;
  u64 progress = 0;  ///< The accesses that the running process has completed.
  bool timer_line = false;
  bool disk_line = false;
  Span<const Arrival> arrivals;
  Span<const TraceEvent> calls;  ///< One call, in as many pieces as the remap cut it into.
  ProcessId other{};
  Access access;
  Breakdown* account = nullptr;
  Cycles time;                     ///< For the source of instructions: when the CPU asked it.
  Cycles until = Cycles::never();  ///< The end of a sleep, if that is known.
  Span<const ProcessId> woken;
  bool is_untimed = false;  ///< It is for something that takes no time, as preloading does.

  // The return.
  Resume resume = Resume::halt;
  ProcessId next{};
  MissKind remedy = MissKind::none;  ///< What was done about the last fault of `next`, for the statistics.
  std::vector<ProcessId> ended;
};

/// The ideal-history tap: the physical address of every access that programs complete. No hardware has this.
struct HistoryTap : virtual sc_core::sc_interface {
  virtual void accessed(Span<const PhysicalAddress> addresses) = 0;
};

}  // namespace mmusim
