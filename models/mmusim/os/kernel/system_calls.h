// Hands each of a trace's events to the part of the kernel that serves it.
#pragma once

#include <mmusim/os/kernel/lives.h>
#include <mmusim/os/spaces/hints.h>

namespace mmusim::detail {

class SystemCalls {
 public:
  SystemCalls(Subsystems& os, Lives& lives, Stats& stats)
      : os_(os), lives_(lives), hints_(os.memory, os.scheduler, os.faults.read_ahead(), stats) {}

  void serve(Process& process, const TraceEvent& call);
  /// Makes the next page of a populating call the process's fault. False if there is none.
  bool populate(Process& process);

 private:
  void change_mappings(Process& process, const TraceEvent& call);
  void invalidate(Process& process, const TraceEvent& fence);

  Subsystems& os_;
  Lives& lives_;
  Hints hints_;
};

}  // namespace mmusim::detail
