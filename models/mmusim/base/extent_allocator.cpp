#include <mmusim/base/error.h>
#include <mmusim/base/extent_allocator.h>

#include <algorithm>

namespace mmusim {

ExtentAllocator::ExtentAllocator(u64 first, u64 count) { add_hole(first, count); }

std::optional<u64> ExtentAllocator::first_fit(u64 count, u64 alignment) {
  if (count > largest_hole()) return std::nullopt;
  for (const auto& [hole, length] : by_start_) {
    if (const auto first = carve(hole, length, count, alignment)) return first;
  }
  return std::nullopt;
}

std::optional<u64> ExtentAllocator::best_fit(u64 count, u64 alignment) {
  for (auto hole = by_size_.lower_bound({count, 0}); hole != by_size_.end(); ++hole) {
    if (const auto first = carve(hole->second, hole->first, count, alignment)) return first;
  }
  return std::nullopt;
}

std::optional<u64> ExtentAllocator::next_free(u64 unit) const {
  if (hole_at(unit)) return unit;
  const auto after = by_start_.upper_bound(unit);
  return after == by_start_.end() ? std::nullopt : std::optional(after->first);
}

std::optional<u64> ExtentAllocator::one_from(u64 unit) {
  const std::optional<u64> found = next_free(unit);
  if (!found) return first_fit(1);
  take(*found, 1);
  return found;
}

std::optional<u64> ExtentAllocator::run_from(u64 unit, u64 count, u64 alignment) {
  for (auto hole = by_start_.lower_bound(hole_at(unit).value_or(unit)); hole != by_start_.end(); ++hole) {
    const u64 start = std::max(hole->first, unit);
    if (const auto first = carve(start, hole->first + hole->second - start, count, alignment)) return first;
  }
  return first_fit(count, alignment);
}

std::optional<u64> ExtentAllocator::carve(u64 hole, u64 length, u64 count, u64 alignment) {
  const u64 first = round_up(hole, alignment);
  if (first + count > hole + length) return std::nullopt;
  take(first, count);
  return first;
}

std::optional<u64> ExtentAllocator::hole_at(u64 unit) const {
  const auto after = by_start_.upper_bound(unit);
  if (after == by_start_.begin() || unit - std::prev(after)->first >= std::prev(after)->second) return std::nullopt;
  return std::prev(after)->first;
}

void ExtentAllocator::take(u64 first, u64 count) {
  const u64 hole = hole_at(first).value();
  const u64 length = by_start_.at(hole);
  remove_hole(hole, length);
  add_hole(hole, first - hole);
  add_hole(first + count, hole + length - first - count);
}

void ExtentAllocator::release(u64 first, u64 count) {
  u64 end = first + count;
  const auto after = by_start_.lower_bound(end);
  if (after != by_start_.begin()) {
    const auto [before, length] = *std::prev(after);
    if (before + length > first) throw Error("internal error: space was released twice");
    if (before + length == first) {
      remove_hole(before, length);
      first = before;
    }
  }
  if (after != by_start_.end() && after->first == end) {
    const u64 length = after->second;
    remove_hole(end, length);
    end += length;
  }
  add_hole(first, end - first);
}

void ExtentAllocator::add_hole(u64 first, u64 count) {
  if (count == 0) return;
  by_start_.emplace(first, count);
  by_size_.emplace(count, first);
  free_ += count;
}

void ExtentAllocator::remove_hole(u64 first, u64 count) {
  by_start_.erase(first);
  by_size_.erase({count, first});
  free_ -= count;
}

}  // namespace mmusim
