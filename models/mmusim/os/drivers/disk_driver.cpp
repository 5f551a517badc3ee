#include <mmusim/base/error.h>
#include <mmusim/os/drivers/disk_driver.h>

namespace mmusim {

void DiskDriver::submit(DiskRequest request) {
  const bool is_compressed = swap_registers_ && request.place.volume == swap_volume;
  if (is_compressed || is_at_once(request.command)) {
    issue(request, is_compressed ? *swap_registers_ : registers_);
    return request.done(true);
  }
  requests_.push_back(std::move(request));
  issue_waiting();
}

void DiskDriver::on_interrupt() {
  for (;;) {
    const auto completion = static_cast<DiskCompletion>(registers_.read(DiskRegister::completion));
    if (completion == DiskCompletion::none) return;
    DiskRequest request = std::move(requests_.front());
    requests_.pop_front();
    --issued_;
    issue_waiting();
    if (completion == DiskCompletion::done || request.failures++ == most_retries_) {
      request.done(completion == DiskCompletion::done);
    } else {
      ++retries_;
      submit(std::move(request));
    }
  }
}

void DiskDriver::issue_waiting() {
  while (issued_ < requests_.size() && issued_ < queue_depth_) issue(requests_[issued_++], registers_);
}

void DiskDriver::issue(const DiskRequest& request, DeviceWindow<DiskRegister>& device) {
  device.write(DiskRegister::volume, raw(request.place.volume));
  device.write(DiskRegister::offset, request.place.offset);
  device.write(DiskRegister::segment_bytes, request.segment_bytes);
  for (const PhysicalAddress segment : request.segments) device.write(DiskRegister::segment, segment.value);
  device.write(DiskRegister::command, raw(request.command));
}

}  // namespace mmusim
