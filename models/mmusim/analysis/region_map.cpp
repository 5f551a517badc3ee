#include <mmusim/analysis/region_map.h>

#include <algorithm>
#include <tuple>

namespace mmusim {

void RegionMap::note_event(ProcessId process, const TraceEvent& event) {
  if (event.kind == TraceEventKind::fork) mappings_[event.child] = mappings_[process];
  if (event.kind == TraceEventKind::map) add({process, event.start, event.length, 0, event.name, 0});
  if (event.kind != TraceEventKind::move) return;
  const CountedRange* const origin = mapping_of({process, event.start, 0, 0});
  add({process, event.destination(), event.length, 0, origin != nullptr ? origin->name : "", 0});
}

const CountedRange* RegionMap::mapping_of(const CountedRange& page) const {
  const auto mapped = mappings_.find(page.process);
  return mapped == mappings_.end() ? nullptr : mapped->second.find(page.start.value);
}

std::vector<CountedRange> RegionMap::group(std::vector<CountedRange> pages) const {
  std::sort(pages.begin(), pages.end(), [](const CountedRange& a, const CountedRange& b) {
    return std::tie(a.process, a.start) < std::tie(b.process, b.start);
  });
  return group_in_order([&](const PageVisitor& visit) { std::for_each(pages.begin(), pages.end(), visit); });
}

std::vector<CountedRange> RegionMap::group_in_order(
    const std::function<void(const PageVisitor&)>& for_each_page) const {
  std::map<std::tuple<ProcessId, VirtualAddress, u64>, CountedRange> regions;
  CountedRange* run = nullptr;
  for_each_page([&](const CountedRange& page) {
    CountedRange* region = run;
    if (const CountedRange* const mapping = mapping_of(page)) {
      region = &regions.try_emplace({page.process, mapping->start, mapping->bytes}, *mapping).first->second;
      region->process = page.process;
    } else if (run != nullptr && run->process == page.process && page.start - run->start <= run->bytes + bit(20)) {
      run->bytes = page.start - run->start + page.bytes;
    } else {
      region = run = &(regions[{page.process, page.start, 0}] = {page.process, page.start, page.bytes, 0, {}, 0});
    }
    region->count += page.count;
    ++region->pages;
  });
  std::vector<CountedRange> listed;
  listed.reserve(regions.size());
  for (const auto& [place, region] : regions) listed.push_back(region);
  return listed;
}

std::vector<CountedRange> busiest(std::vector<CountedRange> spots, std::size_t most) {
  const auto kept = spots.begin() + static_cast<std::ptrdiff_t>(std::min(most, spots.size()));
  std::partial_sort(spots.begin(), kept, spots.end(), [](const CountedRange& a, const CountedRange& b) {
    return std::tie(b.count, a.process, a.start, a.bytes) < std::tie(a.count, b.process, b.start, b.bytes);
  });
  spots.erase(kept, spots.end());
  return spots;
}

}  // namespace mmusim
