#include <mmusim/os/hypervisor/virtual_disk.h>

namespace mmusim::detail {

PhysicalAddress DiskBuffers::take() {
  if (free_.empty()) return lowest_ = lowest_ - page_size_.bytes();
  const PhysicalAddress buffer = free_.back();
  free_.pop_back();
  return buffer;
}

void VirtualDisk::write(DiskRegister offset, u64 value) {
  if (offset == DiskRegister::volume) staged_.place.volume = FileId{value};
  if (offset == DiskRegister::offset) staged_.place.offset = value;
  if (offset == DiskRegister::segment_bytes) staged_.segment_bytes = value;
  if (offset == DiskRegister::segment) staged_.segments.emplace_back(value);
  if (offset == DiskRegister::command) submit(static_cast<DiskCommand>(value));
}

DiskCompletion VirtualDisk::take_completion() {
  if (completions_.empty()) return DiskCompletion::none;
  const DiskCompletion oldest = completions_.front();
  completions_.pop_front();
  return oldest;
}

/// Each segment is one page. The guests' swap areas lie one after another.
void VirtualDisk::submit(DiskCommand command) {
  DiskRequest asked = std::exchange(staged_, {});
  asked.command = command;
  DiskRequest real{command, asked.place, asked.segment_bytes, {}, {}};
  if (real.place.volume == swap_volume) real.place.offset += raw(guest_) * host_.guest_os.swap_bytes;
  for (const PhysicalAddress segment : asked.segments) {
    real.segments.push_back(buffers_.take());
    if (writes(command))
      host_.processor.copy(memory_.reach(guest_, segment, AccessKind::load), real.segments.back(), asked.segment_bytes);
  }
  real.done = [this, asked, buffers = real.segments](bool succeeded) { complete(asked, buffers, succeeded); };
  is_submitting_ = true;
  host_.drivers.disk.submit(std::move(real));
  is_submitting_ = false;
}

/// What is done at once raises no interrupt. A read from the warm page cache takes no time, here as without a host.
void VirtualDisk::complete(const DiskRequest& asked, const std::vector<PhysicalAddress>& buffers, bool succeeded) {
  Processor& processor = host_.processor;
  for (std::size_t index = 0; succeeded && !writes(asked.command) && index < buffers.size(); ++index) {
    const PhysicalAddress frame = memory_.reach(guest_, asked.segments[index], AccessKind::store);
    const UntimedScope scope(processor, Cause::hypervisor, is_at_once(asked.command));
    processor.copy(buffers[index], frame, asked.segment_bytes);
  }
  for (const PhysicalAddress buffer : buffers) buffers_.give_back(buffer);
  if (!is_submitting_) completions_.push_back(succeeded ? DiskCompletion::done : DiskCompletion::failed);
}

}  // namespace mmusim::detail
