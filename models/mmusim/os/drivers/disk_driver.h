// Programs the disk's DMA, and holds back the requests for which its queue has no room.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/os/drivers/processor.h>
#include <mmusim/regs/register_map.h>
#include <mmusim/trace/file_contents.h>

#include <deque>

namespace mmusim {

/// Every other volume is a file.
inline constexpr FileId swap_volume{0};

struct DiskPlace {
  FileId volume{};
  u64 offset = 0;
};

struct DiskRequest {
  DiskCommand command;
  DiskPlace place;
  u64 segment_bytes;
  std::vector<PhysicalAddress> segments;
  std::function<void(bool succeeded)> done;
  unsigned failures = 0;
};

class DiskDriver {
 public:
  /// A request that fails is tried again up to `retries` times.
  DiskDriver(Processor& processor, unsigned retries, Stats& stats)
      : registers_(processor, DeviceMap::disk), most_retries_(retries), retries_(stats.counter("os.disk_retries")) {}

  void probe() { queue_depth_ = registers_.read(DiskRegister::queue_depth); }
  /// From now on, requests for swap go to this device, which completes each at once.
  void swap_to(Processor& processor, PhysicalAddress device) { swap_registers_.emplace(processor, device); }
  void submit(DiskRequest request);
  /// Calls `done` for each request that has completed.
  void on_interrupt();
  bool is_busy() const { return !requests_.empty(); }

 private:
  void issue_waiting();
  static void issue(const DiskRequest& request, DeviceWindow<DiskRegister>& device);

  DeviceWindow<DiskRegister> registers_;
  std::optional<DeviceWindow<DiskRegister>> swap_registers_;
  unsigned most_retries_;
  u64& retries_;
  u64 queue_depth_ = 1;
  std::deque<DiskRequest> requests_;
  std::size_t issued_ = 0;  ///< The leading requests that the disk has.
};

}  // namespace mmusim
