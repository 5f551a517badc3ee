// One process's view of memory: its regions, the pages that it has touched, and its table.
#pragma once

#include <mmusim/base/core_set.h>
#include <mmusim/base/reservations/busy_times.h>
#include <mmusim/os/spaces/page_map.h>
#include <mmusim/os/spaces/regions.h>

namespace mmusim {

class AddressSpace {
 public:
  std::unique_ptr<PageTable> table;
  std::optional<Asid> asid;  ///< With none, the TLB holds nothing that this space could hit.
  Regions regions;
  detail::PageMap pages;                           ///< The space is an owner of each.
  std::map<VirtualAddress, PhysicalAddress> huge;  ///< Runs of those pages that share one table entry.
  FileId program_file{};
  bool is_blank = true;        ///< It has neither mapped nor touched anything yet.
  bool has_locks = false;      ///< Some region is locked, or has been.
  u64 resident = 0;            ///< Pages that are mapped, other than the zero page.
  CoreSet cached_on;           ///< Any other core must flush the ASID before it runs the space.
  detail::BusyTimes changing;  ///< When mapping calls hold its lock.

  /// A process that does anything before it maps a region is taken to own every address.
  void settle() {
    if (!std::exchange(is_blank, false)) return;
    Region everything;
    everything.last = VirtualAddress{~u64{0}};
    everything.implicit = true;
    regions.add(everything);
  }

  /// The page at an address, which may so far be known only to the file or shared memory that is mapped there.
  const Page* find_page(VirtualAddress address) const {
    if (const auto touched = pages.find(address); touched != pages.end()) return touched->second;
    const Region* const region = regions.find(address);
    if (region == nullptr || !region->object) return nullptr;
    const auto in_object = region->object->pages.find(region->offset_of(address));
    return in_object == region->object->pages.end() ? nullptr : in_object->second;
  }

  bool has_touched_any(VirtualAddress start, PageSize size) const {
    const auto touched = pages.lower_bound(start);
    return touched != pages.end() && size.base(touched->first) == start;
  }

  /// Calls `visit(address, page)` for each page that has been touched from `first` to `last`.
  template <class Visit>
  void for_each_page(VirtualAddress first, VirtualAddress last, Visit&& visit) const {
    for (auto at = pages.lower_bound(first); at != pages.end() && at->first <= last; ++at)
      visit(at->first, *at->second);
  }
};

/// Whether a store through `region` must first give the process a page of its own.
inline bool needs_copy(const Region& region, const Page& page) { return !region.shared && page.owners > 1; }

/// What a table entry for `page` may allow now.
inline PageFlags protection_for(const Region& region, const Page& page) {
  return region.protection & ~flag_if(needs_copy(region, page), PageFlags::write);
}

}  // namespace mmusim
