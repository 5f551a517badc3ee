#include <mmusim/base/error.h>
#include <mmusim/base/extent_allocator.h>

#include <algorithm>
#include <utility>

namespace mmusim {

ExtentAllocator::ExtentAllocator(u64 first, u64 count) { add_hole(by_start_.end(), first, count); }

std::optional<u64> ExtentAllocator::first_fit(u64 count, u64 alignment) {
  if (count > 1 && count > largest_hole()) return std::nullopt;
  for (const auto& [hole, length] : by_start_) {
    if (const auto first = carve(hole, length, count, alignment)) return first;
  }
  return std::nullopt;
}

std::optional<u64> ExtentAllocator::best_fit(u64 count, u64 alignment) {
  for (auto hole = by_size().lower_bound({count, 0}); hole != by_size().end(); ++hole) {
    if (const auto first = carve(hole->second, hole->first, count, alignment)) return first;
  }
  return std::nullopt;
}

std::optional<u64> ExtentAllocator::next_free(u64 unit) const {
  const auto after = by_start_.upper_bound(unit);
  if (after != by_start_.begin() && unit - std::prev(after)->first < std::prev(after)->second) return unit;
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
  const auto after = by_start_.upper_bound(first);
  if (after == by_start_.begin() || first + count > std::prev(after)->first + std::prev(after)->second)
    throw Error("internal error: space was taken twice");
  const auto [hole, length] = *std::prev(after);
  add_hole(resize_hole(std::prev(after), first - hole), first + count, hole + length - first - count);
}

void ExtentAllocator::release(u64 first, u64 count) {
  u64 end = first + count;
  auto after = by_start_.lower_bound(end);
  const u64 end_before = after != by_start_.begin() ? std::prev(after)->first + std::prev(after)->second : 0;
  if (end_before > first) throw Error("internal error: space was released twice");
  if (after != by_start_.end() && after->first == end) {
    end += after->second;
    after = resize_hole(after, 0);
  }
  if (after != by_start_.begin() && end_before == first) {
    resize_hole(std::prev(after), end - std::prev(after)->first);
  } else {
    add_hole(after, first, end - first);
  }
}

const ExtentAllocator::BySize& ExtentAllocator::by_size() const {
  if (by_size_) return *by_size_;
  by_size_.emplace();
  for (const auto& [first, count] : by_start_) by_size_->emplace(count, first);
  return *by_size_;
}

void ExtentAllocator::add_hole(Holes::iterator before, u64 first, u64 count) {
  if (count > 0) resize_hole(by_start_.emplace_hint(before, first, 0), count);
}

/// One of no units is removed. Returns the next hole.
ExtentAllocator::Holes::iterator ExtentAllocator::resize_hole(Holes::iterator hole, u64 count) {
  if (by_size_) by_size_->erase({hole->second, hole->first});
  if (by_size_ && count > 0) by_size_->emplace(count, hole->first);
  free_ += count - std::exchange(hole->second, count);
  return count > 0 ? std::next(hole) : by_start_.erase(hole);
}

}  // namespace mmusim
