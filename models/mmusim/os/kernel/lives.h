// How processes and threads begin and end.
#pragma once

#include <mmusim/os/kernel/subsystems.h>
#include <mmusim/os/spaces/vfork.h>

namespace mmusim::detail {

class Lives {
 public:
  Lives(Subsystems& os, Stats& stats)
      : os_(os), vforks_(os.scheduler, os.spaces), kills_(stats.counter("os.oom_kills")) {}

  /// A process that has no parent.
  void arrive(ProcessId id, Cycles start) { os_.spaces.create(create(id, start).space); }
  void fork(Process& parent, const TraceEvent& call);
  void exec(Process& process);
  /// A thread that exits goes alone. Any other end is that of its whole process.
  void end(Process& process, ProcessReport report);
  /// When swap is full and a process waits for a frame that will never come, ends the one with the most private pages.
  bool kill_for_memory();

 private:
  Process& create(ProcessId id, Cycles start);
  void end_other_threads(Process& leader);

  Subsystems& os_;
  Vforks vforks_;
  u64& kills_;
};

}  // namespace mmusim::detail
