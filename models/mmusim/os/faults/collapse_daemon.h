// Gathers base pages into huge ones in the background, as khugepaged does. Each wake goes on where the last one ended.
#pragma once

#include <mmusim/os/faults/huge_pages.h>
#include <mmusim/os/scheduling/periodic.h>
#include <mmusim/os/scheduling/scheduler.h>

namespace mmusim::detail {

class CollapseDaemon {
 public:
  CollapseDaemon(const OsConfig& config, Processor& processor, VirtualMemory& memory, Scheduler& scheduler,
                 HugePages& huge);

  Cycles deadline() const { return timer_.deadline(); }
  void on_timer();

 private:
  bool scan_processes();
  bool scan(Process& process, u64& budget);

  const OsConfig& config_;
  Processor& processor_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  HugePages& huge_;
  Periodic timer_;
  // Where the next wake goes on.
  ProcessId process_{};
  VirtualAddress next_;
};

}  // namespace mmusim::detail
