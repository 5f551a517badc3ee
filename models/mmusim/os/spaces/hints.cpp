#include <mmusim/os/spaces/hints.h>

namespace mmusim::detail {

void Hints::apply(Process& process, const TraceEvent& call) {
  AddressSpace& space = process.memory();
  const VirtualAddress first = call.start;
  const VirtualAddress last = first + (call.length - 1);
  const auto wish = [&](HugeWish huge) {
    space.regions.alter(first, last, [huge](Region& region) { region.huge = huge; });
  };
  space.settle();
  switch (call.hint) {
    case Hint::huge: return wish(HugeWish::wanted);
    case Hint::no_huge: return wish(HugeWish::refused);
    case Hint::reserved_huge:
      wish(HugeWish::reserved);
      set_locked(space, first, last, true);
      return;
    case Hint::will_need: return read_ahead_.will_need(process, first, last);
    case Hint::free_lazily: return free_lazily(space, first, last);
    case Hint::lock:
      set_locked(space, first, last, true);
      process.populations.push_back({first, last});
      return;
    case Hint::populate: return process.populations.push_back({first, last});
    case Hint::unlock: return set_locked(space, first, last, false);
    case Hint::none: break;
  }
}

void Hints::set_locked(AddressSpace& space, VirtualAddress first, VirtualAddress last, bool is_locked) {
  space.has_locks = space.has_locks || is_locked;
  space.regions.alter(first, last, [is_locked](Region& region) { region.locked = is_locked; });
  space.for_each_page(first, last, [&](VirtualAddress address, Page& page) {
    if (Mapping* const mapping = Mapper::find(page, space, address))
      memory_.mapper.set_locked(page, *mapping, is_locked);
  });
  if (!is_locked) scheduler_.wake_all(ProcessState::awaits_frame);
}

/// A clean page with no copy in swap is dropped, and comes back as zeros. A store makes it dirty, and so keeps it.
void Hints::free_lazily(AddressSpace& space, VirtualAddress first, VirtualAddress last) {
  space.for_each_page(first, last, [&](VirtualAddress address, Page& page) {
    if (space.regions.find(address)->object || page.file || page.owners > 1 || page.transit != DiskActivity::none)
      return;
    ++stats_.counter("os.pages_freed_lazily");
    memory_.swap.release(page);
    if (page.pool == nullptr) return;
    memory_.mapper.test_and_clear(page, PageFlags::dirty);
    page.pool->drop_first(page);
  });
}

/// As populate_vma_page_range: private pages that may be written are touched by a store, so that they are copied now.
std::optional<Access> Hints::next_to_populate(Process& process) const {
  AddressSpace& space = process.memory();
  space.settle();
  while (!process.populations.empty()) {
    Population& range = process.populations.front();
    if (const auto access = std::exchange(range.unmarked, std::nullopt)) memory_.mapper.mark_used(space, *access);
    if (range.is_done) {
      process.populations.pop_front();
      continue;
    }
    const Region* const region = space.regions.find_from(range.next);
    const VirtualAddress address = region != nullptr ? std::max(range.next, region->first) : range.next;
    const bool is_within = region != nullptr && address <= range.last;
    const bool is_allowed = is_within && has(region->protection, permission_for(range.use.value_or(AccessKind::load)));
    const VirtualAddress done = is_within && !is_allowed ? region->last : address + (memory_.page_size.bytes() - 1);
    range.next = done + 1;
    range.is_done = !is_within || done >= range.last;
    if (!is_allowed) continue;

    const bool stores = !region->shared && has(region->protection, PageFlags::write);
    const Access access{address, range.use.value_or(stores ? AccessKind::store : AccessKind::load)};
    if (range.use) range.unmarked = access;
    const auto page = space.pages.find(address);
    const Mapping* const mapping = page != space.pages.end() ? Mapper::find(*page->second, space, address) : nullptr;
    if (mapping == nullptr || !has(mapping->protection, permission_for(access.kind))) return access;
  }
  return std::nullopt;
}

}  // namespace mmusim::detail
