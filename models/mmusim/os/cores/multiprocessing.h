// What the kernel does besides when it has several cores.
#pragma once

#include <mmusim/os/cores/locks.h>
#include <mmusim/os/cores/other_cores.h>
#include <mmusim/os/cores/shootdowns.h>
#include <mmusim/os/scheduling/periodic.h>

namespace mmusim::detail {

class Multiprocessing final : public OtherCores {
 public:
  /// Plugs itself into the memory and the scheduler.
  Multiprocessing(const OsConfig& config, const TableFormat& format, Drivers& drivers, VirtualMemory& memory,
                  Scheduler& scheduler, Stats& stats);

  void before_mapping_call(const AddressSpace& space, const TraceEvent& call) override;
  void after_mapping_call(AddressSpace& space, Cycles start) override;
  void before_fault(const AddressSpace& space, VirtualAddress page) override { locks_.before_fault(space, page); }
  void after_fault(const AddressSpace& space, VirtualAddress page, Cycles start) override;
  void send_shootdowns() override { shootdowns_.send(); }
  void receive_shootdown() override { shootdowns_.receive(); }
  void sleep(Process& thread, Cycles until) override;
  bool take_up(Process& thread) override;
  bool is_held_up_by_disk() const override { return scheduler_.has_one_waiting_for_memory(); }
  void on_timer() override;
  Cycles deadline() const override;
  void leave(bool has_switched) override;
  void shut_down() override { shootdowns_.shut_down(); }

 private:
  struct CoreState {
    Periodic tick;
    std::optional<ProcessId> last_thread{};
  };

  void idle_until(Cycles time);

  Shootdowns shootdowns_;
  Locks locks_;
  const OsConfig& config_;
  Processor& processor_;
  SignalDriver signals_;
  Scheduler& scheduler_;
  std::vector<CoreState> cores_;
  std::map<ProcessId, CoreId> last_cores_;
  u64 interleaved_ = 0;
  Stats& stats_;
  u64& wakes_;
  u64& migrations_;
};

}  // namespace mmusim::detail
