#include <mmusim/hw/cache/snoop_filter.h>

namespace mmusim::detail {

CoreId SnoopFilter::join(std::vector<TagArray*> own_levels) {
  levels_.push_back(std::move(own_levels));
  return static_cast<CoreId>(levels_.size() - 1);
}

SnoopFilter::Snoop SnoopFilter::snoop(CoreId core, u64 line, bool write) {
  Region& region = regions_.try_emplace(line / region_lines, Region{core}).first->second;
  if (region.holders.empty() && region.first_user == core) return {};
  if (region.holders.empty()) {
    region.holders.resize(region_lines);
    for (CoreSet& holders : region.holders) holders.add(region.first_user);
  }
  CoreSet& holders = region.holders[line % region_lines];
  const u64 mark = bit(line % region_lines);
  const CoreSet asked = write || (region.may_be_dirty & mark) != 0 ? holders.without(core) : CoreSet{};
  Snoop snoop;
  asked.for_each([&](CoreId other) {
    auto state = TagArray::State::absent;
    for (TagArray* tags : levels_[raw(other)]) state = std::max(state, write ? tags->drop(line) : tags->clean(line));
    const bool is_dropped = write && state != TagArray::State::absent;
    dropped_ += is_dropped ? 1 : 0;
    snoop.found_dirty = snoop.found_dirty || state == TagArray::State::dirty;
    snoop.took_any = snoop.took_any || is_dropped || snoop.found_dirty;
  });
  handed_over_ += snoop.found_dirty ? 1 : 0;
  if (!asked.empty()) region.may_be_dirty &= ~mark;
  if (write) {
    region.may_be_dirty |= mark;
    holders = {};
  }
  holders.add(core);
  return snoop;
}

void SnoopFilter::drop(u64 first_line, u64 last_line) {
  for (u64 number = first_line / region_lines; number <= last_line / region_lines; ++number) {
    const auto region = regions_.find(number);
    if (region == regions_.end()) continue;
    const u64 from = std::max(first_line, number * region_lines);
    const u64 end = std::min(last_line + 1, (number + 1) * region_lines);
    for (u64 line = from; line < end; ++line) {
      const auto drop_from = [&](CoreId core) {
        for (TagArray* tags : levels_[raw(core)]) tags->drop(line);
      };
      const std::vector<CoreSet>& holders = region->second.holders;
      if (holders.empty()) {
        drop_from(region->second.first_user);
      } else {
        holders[line % region_lines].for_each(drop_from);
      }
    }
    if (end - from == region_lines) regions_.erase(region);
  }
}

}  // namespace mmusim::detail
