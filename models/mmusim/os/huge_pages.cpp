#include <mmusim/os/huge_pages.h>

namespace mmusim {

HugePages::HugePages(const OsConfig& config, Processor& processor, VirtualMemory& memory, Stats& stats)
    : config_(config),
      processor_(processor),
      memory_(memory),
      size_(config.huge.size()),
      pages_(size_.bytes() >> memory.page_size.shift()),
      made_(stats.counter("huge.made")),
      promotions_(stats.counter("huge.promotions")),
      fallbacks_(stats.counter("huge.fallbacks")),
      wasted_(stats.gauge("huge.wasted_bytes")) {}

bool HugePages::fits(const AddressSpace& space, const Region& region, VirtualAddress start) const {
  return !region.object && start >= region.first && start + (size_.bytes() - 1) <= region.last &&
         space.huge.count(start) == 0;
}

bool HugePages::try_at_first_touch(Process& process, const Region& region, const Access& access) {
  const AddressSpace& space = process.space;
  const VirtualAddress start = size_.base(access.address);
  if (config_.huge.mode != HugeMode::always || !fits(space, region, start)) return false;
  if (region.implicit && access.kind == AccessKind::fetch) return false;  // Code comes from a file.
  const auto touched = space.pages.lower_bound(start);
  if (touched != space.pages.end() && size_.base(touched->first) == start) return false;
  return assemble(process, region, start);
}

void HugePages::try_to_promote(Process& process, const Region& region, VirtualAddress address) {
  const AddressSpace& space = process.space;
  const VirtualAddress start = size_.base(address);
  if (config_.huge.mode != HugeMode::promote || !fits(space, region, start)) return;
  u64 present = 0;
  bool movable = true;
  space.for_each_page(start, start + (size_.bytes() - 1), [&](VirtualAddress /*address*/, const Page& page) {
    ++present;
    movable = movable && page.owners == 1 && page.pool != nullptr && page.transit == Transit::none && !page.is_inactive;
  });
  if (movable && ratio(present, pages_) >= config_.huge.threshold && assemble(process, region, start)) ++promotions_;
}

bool HugePages::assemble(Process& process, const Region& region, VirtualAddress start) {
  AddressSpace& space = process.space;
  // A huge page must not itself set the daemon off.
  const bool roomy = memory_.frames.free() >= pages_ + (config_.daemon.enabled ? config_.daemon.low_watermark : 0);
  const auto run = roomy ? memory_.frames.take_run(pages_) : std::nullopt;
  ++(run ? made_ : fallbacks_);
  if (!run) return false;
  const Cycles began = processor_.now();
  const u64 bytes = memory_.page_size.bytes();
  for (u64 offset = 0; offset < size_.bytes(); offset += bytes) {
    Page*& page = space.pages[start + offset];
    if (page != nullptr) {
      memory_.mapper.unmap_everywhere(*page);
      processor_.copy(*page->frame, *run + offset, bytes);
      memory_.frames.release(*page);
      memory_.frames.place(*page, *run + offset);
      continue;
    }
    memory_.page_at(space, region, {start + offset});
    page->loaded_before = page->is_padding = true;
    wasted_ += bytes;
    memory_.frames.place(*page, *run + offset);
    Allocation::add(*page, *process.account);
    processor_.zero(*page->frame, bytes);
  }
  memory_.mapper.map_huge(space, start, region.protection);
  processor_.note(began, "huge page", [&] {
    return describe(Translation{start, *run, size_, space.asid.value_or(Asid{}), region.protection});
  });
  return true;
}

}  // namespace mmusim
