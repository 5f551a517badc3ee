#include <mmusim/base/take_range.h>
#include <mmusim/os/vm/regions.h>

namespace mmusim {

const Region* Regions::find(VirtualAddress address) const {
  const auto after = by_first_.upper_bound(address);
  if (after == by_first_.begin()) return nullptr;
  const Region& region = std::prev(after)->second;
  return address <= region.last ? &region : nullptr;
}

void Regions::add(Region region) {
  remove(region.first, region.last);
  const VirtualAddress first = region.first;
  by_first_.emplace(first, std::move(region));
}

void Regions::remove(VirtualAddress first, VirtualAddress last) {
  isolate(first, last);
  by_first_.erase(by_first_.lower_bound(first), by_first_.upper_bound(last));
}

void Regions::move(VirtualAddress first, VirtualAddress last, u64 distance) {
  isolate(first, last);
  for (auto& [start, region] : take_range(by_first_, first, last)) {
    region.first = start + distance;
    region.last = region.last + distance;
    add(std::move(region));
  }
}

std::vector<Region*> Regions::isolate(VirtualAddress first, VirtualAddress last) {
  split_at(first);
  split_at(last + 1);
  std::vector<Region*> within;
  for (auto at = by_first_.lower_bound(first); at != by_first_.end() && at->first <= last; ++at) {
    within.push_back(&at->second);
  }
  return within;
}

void Regions::split_at(VirtualAddress address) {
  const Region* const found = find(address);
  if (found == nullptr || found->first == address) return;
  Region upper = *found;
  upper.offset = found->offset_of(address);
  upper.first = address;
  by_first_.at(found->first).last = address - 1;
  by_first_.emplace(address, std::move(upper));
}

}  // namespace mmusim
