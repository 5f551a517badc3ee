#include <mmusim/os/vm/frame_table.h>

namespace mmusim {

FrameTable::FrameTable(const MemoryLayout& layout, u64 frames, Stats& stats)
    : page_size_(layout.page_size),
      base_(layout.ram),
      total_(frames),
      free_(base_.value >> page_size_.shift(), frames),
      peak_(stats.gauge("os.peak_frames")) {}

Page*& FrameTable::entry(PhysicalAddress frame) {
  const u64 index = (frame - base_) >> page_size_.shift();
  if (index / chunk >= chunks_.size()) chunks_.resize(index / chunk + 1);
  auto& pages = chunks_[index / chunk];
  if (!pages) pages = std::make_unique<std::array<Page*, chunk>>();
  return (*pages)[index % chunk];
}

void FrameTable::assign(Page& page) { place(page, take_run(1).value()); }

std::optional<PhysicalAddress> FrameTable::take_run(u64 frames) {
  const auto first = frames == 1 ? free_.first_fit(1) : free_.best_fit(frames, frames);
  return first ? std::optional(PhysicalAddress{*first << page_size_.shift()}) : std::nullopt;
}

void FrameTable::place(Page& page, PhysicalAddress frame) {
  page.frame = frame;
  entry(*page.frame) = &page;
  peak_ = std::max(peak_, total_ - free());
}

void FrameTable::release(Page& page) {
  entry(*page.frame) = nullptr;
  free_.release(page.frame->value >> page_size_.shift(), 1);
  page.frame.reset();
}

}  // namespace mmusim
