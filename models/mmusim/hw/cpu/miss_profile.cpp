#include <mmusim/hw/cpu/miss_profile.h>

namespace mmusim {
namespace {

std::vector<MissProfile::Spot> worst_of(std::vector<MissProfile::Spot> spots, std::size_t count) {
  const auto kept = spots.begin() + static_cast<std::ptrdiff_t>(std::min(count, spots.size()));
  std::partial_sort(spots.begin(), kept, spots.end(), [](const auto& a, const auto& b) {
    return std::tie(b.misses, a.process, a.start) < std::tie(a.misses, b.process, b.start);
  });
  spots.erase(kept, spots.end());
  return spots;
}

}  // namespace

void MissProfile::note_event(ProcessId process, const Event& event) {
  if (event.kind == EventKind::fork) mappings_[event.child] = mappings_[process];
  if (event.kind != EventKind::map) return;
  auto& mappings = mappings_[process];
  const VirtualAddress last = event.start + (event.length - 1);
  // Keyed by the first page still its own, so that what lies beyond a later mapping keeps its name.
  if (const auto after = mappings.upper_bound(last); after != mappings.begin()) {
    const Spot& covering = std::prev(after)->second;
    if (last - covering.start < covering.bytes - 1) mappings.try_emplace(last + 1, covering);
  }
  mappings.erase(mappings.lower_bound(event.start), mappings.upper_bound(last));
  mappings[event.start] = {process, event.start, event.length, 0, event.name};
}

void MissProfile::restart_counts() {
  latencies_ = {};
  std::fill(misses_.begin(), misses_.end(), 0);
}

std::vector<MissProfile::Spot> MissProfile::pages() const {
  std::vector<Spot> spots;
  for (std::size_t page = 0; page < misses_.size(); ++page) {
    const PageIndex::Key& key = index_.keys()[page];
    if (misses_[page] > 0)
      spots.push_back({key.process, page_size_.start(key.page), page_size_.bytes(), misses_[page], {}});
  }
  return spots;
}

std::vector<MissProfile::Spot> MissProfile::worst_pages(std::size_t count) const { return worst_of(pages(), count); }

std::vector<MissProfile::Spot> MissProfile::worst_regions(std::size_t count) const {
  std::vector<Spot> all = pages();
  std::sort(all.begin(), all.end(),
            [](const Spot& a, const Spot& b) { return std::tie(a.process, a.start) < std::tie(b.process, b.start); });
  std::map<std::pair<ProcessId, VirtualAddress>, Spot> regions;
  Spot* run = nullptr;
  for (const Spot& page : all) {
    const auto mapped = mappings_.find(page.process);
    const Spot* mapping = nullptr;
    if (mapped != mappings_.end() && mapped->second.upper_bound(page.start) != mapped->second.begin()) {
      mapping = &std::prev(mapped->second.upper_bound(page.start))->second;
    }
    if (mapping != nullptr && page.start - mapping->start < mapping->bytes) {
      const Spot region{page.process, mapping->start, mapping->bytes, 0, mapping->name};
      regions.try_emplace({page.process, region.start}, region).first->second.misses += page.misses;
    } else if (run != nullptr && run->process == page.process && page.start - run->start <= run->bytes + bit(20)) {
      run->bytes = page.start - run->start + page.bytes;
      run->misses += page.misses;
    } else {
      run = &(regions[{page.process, page.start}] = page);
    }
  }
  all.clear();
  for (const auto& [place, region] : regions) all.push_back(region);
  return worst_of(std::move(all), count);
}

}  // namespace mmusim
