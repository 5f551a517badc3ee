#include <mmusim/os/faults/huge_pages.h>

namespace mmusim {

HugePages::HugePages(const OsConfig& config, Processor& processor, VirtualMemory& memory, Stats& stats)
    : config_(config),
      processor_(processor),
      memory_(memory),
      size_(config.huge.size()),
      pages_(size_.bytes() >> memory.page_size.shift()),
      made_(stats.counter("huge.made")),
      zero_fills_(stats.counter("os.zero_fills")),
      promotions_(stats.counter("huge.promotions")),
      fallbacks_(stats.counter("huge.fallbacks")),
      wasted_(stats.gauge("huge.wasted_bytes")) {
  if (memory.frames.buddy() != nullptr && config.segments.compaction)
    compaction_.emplace(config, processor, memory, stats);
}

std::optional<std::string> HugePages::why_none() const {
  const bool was_asked_for = config_.huge.mode != HugeMode::madvise || nearest_miss_ != HugeObstacle::no_private_memory;
  if (config_.huge.mode == HugeMode::never || !was_asked_for || nearest_miss_ == HugeObstacle::none)
    return std::nullopt;
  return explain(nearest_miss_, config_, memory_.page_size);
}

/// Gives `holds` back, and remembers how far a range has got.
bool HugePages::passes(bool holds, HugeObstacle otherwise) {
  if (!holds) nearest_miss_ = std::max(nearest_miss_, otherwise);
  return holds;
}

bool HugePages::is_wanted(const Region& region) const {
  if (region.huge == HugeWish::reserved) return pages_ > 1;
  if (config_.huge.mode == HugeMode::madvise) return region.huge == HugeWish::wanted;
  return config_.huge.mode == HugeMode::always && region.huge != HugeWish::refused;
}

bool HugePages::fits(const AddressSpace& space, const Region& region, VirtualAddress start) {
  if (region.object || space.huge.count(start) != 0) return false;
  return passes(region.holds(start, size_), HugeObstacle::no_aligned_range);
}

/// As by default in Linux, a fault waits for compaction only where the program has asked for huge pages.
bool HugePages::try_at_first_touch(Process& process, const Region& region, const Access& access) {
  const AddressSpace& space = process.memory();
  const VirtualAddress start = size_.base(access.address);
  if (!is_wanted(region) || !fits(space, region, start) || !region.starts_blank(access.kind)) return false;
  if (!passes(!space.has_touched_any(start, size_), HugeObstacle::touched_before)) return false;
  if (!assemble(process, region, start, region.huge != HugeWish::none)) return false;
  ++zero_fills_;  // One fault, however many frames it fills.
  return true;
}

void HugePages::try_to_promote(Process& process, const Region& region, VirtualAddress address) {
  if (config_.huge.mode == HugeMode::promote && region.huge != HugeWish::refused)
    try_to_collapse(process, region, size_.base(address));
}

void HugePages::try_to_collapse(Process& process, const Region& region, VirtualAddress start) {
  const AddressSpace& space = process.memory();
  if (!fits(space, region, start)) return;
  u64 present = 0;
  bool movable = true;
  space.for_each_page(start, start + (size_.bytes() - 1), [&](VirtualAddress /*address*/, const Page& page) {
    if (page.is_zero) return;
    ++present;
    movable =
        movable && page.owners == 1 && page.pool != nullptr && page.transit == DiskActivity::none && !page.is_inactive;
  });
  if (!passes(ratio(present, pages_) >= config_.huge.threshold, HugeObstacle::below_threshold)) return;
  if (passes(movable, HugeObstacle::pages_in_use) && assemble(process, region, start, true)) ++promotions_;
}

void HugePages::try_to_reuse(AddressSpace& space, const Region& region, VirtualAddress address) {
  const VirtualAddress start = size_.base(address);
  if (space.huge.count(start) == 0 || !region.holds(start, size_)) return;
  bool is_shared = false;
  space.for_each_page(start, start + (size_.bytes() - 1),
                      [&](VirtualAddress, const Page& page) { is_shared = is_shared || page.owners > 1; });
  if (!is_shared && Mapper::find(*space.pages.at(start), space, start)->protection != region.protection)
    memory_.mapper.protect_huge(space, start, region.protection);
}

std::optional<PhysicalAddress> HugePages::take_run(bool may_compact) {
  // A huge page must not itself set the daemon off.
  if (memory_.frames.free() < pages_ + (config_.daemon.enabled ? config_.daemon.low_watermark : 0)) return std::nullopt;
  const std::optional<PhysicalAddress> run = memory_.frames.take_run(pages_);
  return !run && may_compact && compaction_ ? compaction_->take_block() : run;
}

bool HugePages::assemble(Process& process, const Region& region, VirtualAddress start, bool may_compact) {
  AddressSpace& space = process.memory();
  const std::optional<PhysicalAddress> run = take_run(may_compact);
  ++(run ? made_ : fallbacks_);
  if (!passes(run.has_value(), HugeObstacle::no_free_run)) return false;
  nearest_miss_ = HugeObstacle::none;
  const Mapper::Reason reason(memory_.mapper, ShootdownCause::promotion);
  const Cycles began = processor_.now();
  const u64 bytes = memory_.page_size.bytes();
  for (u64 offset = 0; offset < size_.bytes(); offset += bytes) {
    Page*& page = space.pages[start + offset];
    if (page != nullptr && page->is_zero) {
      memory_.mapper.unmap(*page, space, start + offset);
      --page->owners;
      page = nullptr;
    }
    if (page != nullptr) {
      memory_.mapper.unmap_everywhere(*page);
      processor_.copy(*page->frame, *run + offset, bytes);
      memory_.frames.release(*page);
      memory_.frames.place(*page, *run + offset);
      continue;
    }
    memory_.page_at(space, region, {start + offset});
    page->loaded_before = true;
    page->is_padding = config_.huge.mode != HugeMode::never;  // Otherwise there is no tap to tell of its use.
    wasted_ += page->is_padding ? bytes : 0;
    memory_.frames.place(*page, *run + offset);
    Allocation::add(*page, *process.account);
    processor_.zero(*page->frame, bytes);
  }
  memory_.mapper.map_huge(space, start, region.protection);
  processor_.report([&] {
    return event::HugePageMade{processor_.since(began),
                               {start, *run, size_, space.asid.value_or(Asid{}), region.protection}};
  });
  return true;
}

}  // namespace mmusim
