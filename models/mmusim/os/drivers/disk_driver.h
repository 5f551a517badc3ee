// Programs the disk's DMA, and holds back the requests for which its queue has no room.
#pragma once

#include <mmusim/os/drivers/processor.h>
#include <mmusim/regs/register_map.h>
#include <mmusim/trace/file_contents.h>

#include <deque>

namespace mmusim {

struct DiskPlace {
  FileId volume{};
  u64 offset = 0;
};

struct DiskRequest {
  DiskCommand command;
  DiskPlace place;
  u64 segment_bytes;
  std::vector<PhysicalAddress> segments;
  std::function<void()> done;
};

class DiskDriver {
 public:
  explicit DiskDriver(Processor& processor) : registers_(processor, DeviceMap::disk) {}

  void probe() { queue_depth_ = registers_.read(DiskRegister::queue_depth); }
  void submit(DiskRequest request);
  /// Calls `done` for each request that has completed.
  void on_interrupt();
  bool is_busy() const { return !requests_.empty(); }

 private:
  void issue_waiting();
  void issue(const DiskRequest& request);

  DeviceWindow<DiskRegister> registers_;
  u64 queue_depth_ = 1;
  std::deque<DiskRequest> requests_;
  std::size_t issued_ = 0;  ///< The leading requests that the disk has.
};

}  // namespace mmusim
