// The kernel's way from a fault's trap to its handlers.
#pragma once

#include <mmusim/os/faults/refill_handler.h>
#include <mmusim/os/faults/spurious_faults.h>
#include <mmusim/os/kernel/lives.h>
#include <mmusim/os/reclaim/page_daemon.h>

namespace mmusim::detail {

class FaultTraps {
 public:
  FaultTraps(Subsystems& os, Lives& lives, PageDaemon& daemon, Stats& stats);

  void boot() { refills_.boot(*os_.memory.tables); }
  /// Reads the MMU's fault, which the process has just taken, and serves it.
  void take(Process& process);
  /// Takes the process's page fault as far as it can go now.
  void resolve(Process& process);

 private:
  bool try_refill(Process& process, const FaultReport& report);

  Subsystems& os_;
  Lives& lives_;
  PageDaemon& daemon_;
  RefillHandler refills_;
  std::optional<SpuriousFaults> spurious_;
  u64& usage_faults_;
};

}  // namespace mmusim::detail
