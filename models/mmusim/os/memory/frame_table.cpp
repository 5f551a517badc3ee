#include <mmusim/os/memory/frame_table.h>

namespace mmusim {

FrameTable::FrameTable(const MemoryLayout& layout, const OsConfig& config, Stats& stats)
    : page_size_(layout.page_size),
      base_(layout.ram),
      total_(config.frames),
      slow_base_(base_ + (total_ - config.tiers.slow_frames) * page_size_.bytes()),
      fast_(base_.value >> page_size_.shift(), total_ - config.tiers.slow_frames),
      slow_(slow_base_.value >> page_size_.shift(), config.tiers.slow_frames),
      peak_(stats.gauge("os.peak_frames")) {
  if (config.scatters_frames) scatter_.emplace(config.policy.seed);
  if (config.frame_allocator != FrameAllocator::buddy) return;
  const u64 block_bytes = std::max({config.huge.bytes, config.huge.folio_bytes, page_size_.bytes()});
  buddy_.emplace(number_of(base_), total_ - config.tiers.slow_frames, block_bytes >> page_size_.shift());
  if (config.fragmentation > 0) fragment(config);
}

void FrameTable::fragment(const OsConfig& config) {
  constexpr u64 spacing = 16;
  Random random(config.policy.seed);
  for (const auto& [first, unused] : buddy_->blocks()) {
    if (!random.chance(config.fragmentation)) continue;
    const bool is_movable = !random.chance(config.unmovable_share);
    for (u64 group = first; group + spacing <= first + buddy_->block_frames(); group += spacing) {
      const u64 frame = group + random.below(spacing);
      buddy_->take(frame);
      strays_.emplace_hint(strays_.end(), frame, is_movable);
    }
  }
}

void FrameTable::move(Page& page, PhysicalAddress frame) {
  entry(*page.frame) = nullptr;
  page.frame = frame;
  entry(frame) = &page;
}

Page*& FrameTable::entry(PhysicalAddress frame) {
  const u64 index = (frame - base_) >> page_size_.shift();
  if (index / group_frames >= groups_.size()) groups_.resize(index / group_frames + 1);
  auto& group = groups_[index / group_frames];
  if (!group) group = std::make_unique<Group>();
  auto& chunk = (*group)[index % group_frames / chunk_frames];
  if (!chunk) chunk = std::make_unique<Chunk>();
  return (*chunk)[index % chunk_frames];
}

void FrameTable::assign(Page& page, std::optional<PhysicalAddress> frame) {
  if (frame) fast_.take(number_of(*frame), 1);
  place(page, frame ? *frame : take_run(1).value());
}

std::optional<PhysicalAddress> FrameTable::find_hole(u64 frames, SegmentPlacement placement,
                                                     const std::vector<PhysicalAddress>& spare) {
  for (const PhysicalAddress frame : spare) fast_.release(number_of(frame), 1);
  const auto first = placement == SegmentPlacement::first_fit ? fast_.first_fit(frames) : fast_.best_fit(frames);
  if (first) fast_.release(*first, frames);
  for (const PhysicalAddress frame : spare) fast_.take(number_of(frame), 1);
  return first ? std::optional(address_of(*first)) : std::nullopt;
}

std::optional<PhysicalAddress> FrameTable::take_run(u64 frames) {
  const auto fast = take_from_tier(true, frames);
  return fast ? fast : take_from_tier(false, frames);
}

std::optional<PhysicalAddress> FrameTable::take_from_tier(bool fast, u64 frames) {
  ExtentAllocator& tier = fast ? fast_ : slow_;
  std::optional<u64> first;
  if (choose_node_ && fast) {
    first = take_from_node(frames);
  } else if (scatter_ && fast && frames == 1 && slow_base_ > base_) {
    const u64 from = (base_.value + scatter_->below(slow_base_ - base_)) >> page_size_.shift();
    first = buddy_ ? buddy_->one_from(from) : tier.one_from(from);
  } else if (buddy_ && fast) {
    first = buddy_->allocate(frames);
  } else {
    first = frames > 1 ? tier.best_fit(frames, frames) : tier.first_fit(1);
  }
  return first ? std::optional(address_of(*first)) : std::nullopt;
}

std::optional<u64> FrameTable::take_from_node(u64 frames) {
  const u64 count = node_bytes_ >> page_size_.shift();
  const u64 first = number_of(base_) + choose_node_() * count;
  const bool scatters = scatter_ && frames == 1;
  const u64 from = first + (scatters ? scatter_->below(count) : 0);
  if (!buddy_) return fast_.run_from(from, frames, frames);
  if (scatters) return buddy_->one_from(from);
  const std::optional<u64> near = buddy_->allocate_within(frames, first, first + count);
  return near ? near : buddy_->allocate(frames);
}

void FrameTable::place(Page& page, PhysicalAddress frame) {
  page.frame = frame;
  entry(*page.frame) = &page;
  peak_ = std::max(peak_, total_ - free() - strays_.size());
}

void FrameTable::release(Page& page) {
  entry(*page.frame) = nullptr;
  if (held_) {
    held_->push_back(*page.frame);
  } else {
    give_back(*page.frame);
  }
  page.frame.reset();
}

void FrameTable::give_back(PhysicalAddress frame) {
  const u64 number = number_of(frame);
  if (buddy_ && is_fast(frame)) return buddy_->release(number);
  ExtentAllocator& tier = is_fast(frame) ? fast_ : slow_;
  tier.release(number, 1);
}

}  // namespace mmusim
