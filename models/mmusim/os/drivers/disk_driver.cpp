#include <mmusim/base/error.h>
#include <mmusim/os/drivers/disk_driver.h>

namespace mmusim {

void DiskDriver::submit(DiskRequest request) {
  if (request.command == DiskCommand::read_at_once) {
    issue(request);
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
  while (issued_ < requests_.size() && issued_ < queue_depth_) issue(requests_[issued_++]);
}

void DiskDriver::issue(const DiskRequest& request) {
  registers_.write(DiskRegister::volume, raw(request.place.volume));
  registers_.write(DiskRegister::offset, request.place.offset);
  registers_.write(DiskRegister::segment_bytes, request.segment_bytes);
  for (const PhysicalAddress segment : request.segments) registers_.write(DiskRegister::segment, segment.value);
  registers_.write(DiskRegister::command, raw(request.command));
}

}  // namespace mmusim
