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
  const auto after = by_start_.upper_bound({unit, 0});
  if (after != by_start_.begin() && unit < std::prev(after)->end()) return unit;
  return after == by_start_.end() ? std::nullopt : std::optional(after->first);
}

std::optional<u64> ExtentAllocator::one_from(u64 unit) {
  const std::optional<u64> found = next_free(unit);
  if (!found) return first_fit(1);
  take(*found, 1);
  return found;
}

std::optional<u64> ExtentAllocator::run_from(u64 unit, u64 count, u64 alignment) {
  for (auto hole = by_start_.lower_bound({hole_at(unit).value_or(unit), 0}); hole != by_start_.end(); ++hole) {
    const u64 start = std::max(hole->first, unit);
    if (const auto first = carve(start, hole->end() - start, count, alignment)) return first;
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
  const auto after = by_start_.upper_bound({unit, 0});
  if (after == by_start_.begin() || unit >= std::prev(after)->end()) return std::nullopt;
  return std::prev(after)->first;
}

void ExtentAllocator::take(u64 first, u64 count) {
  const auto after = by_start_.upper_bound({first, 0});
  if (after == by_start_.begin() || first + count > std::prev(after)->end())
    throw Error("internal error: space was taken twice");
  const auto hole = std::prev(after);
  const u64 left_above = hole->end() - first - count;
  if (first == hole->first) return reshape(hole, first + count, left_above);
  reshape(hole, hole->first, first - hole->first);
  add_hole(after, first + count, left_above);
}

void ExtentAllocator::release(u64 first, u64 count) {
  const auto after = by_start_.lower_bound({first + count, 0});
  const auto before = after != by_start_.begin() ? std::prev(after) : by_start_.end();
  if (before != by_start_.end() && before->end() > first) throw Error("internal error: space was released twice");
  const bool joins_next = after != by_start_.end() && after->first == first + count;
  const u64 end = joins_next ? after->end() : first + count;
  if (before != by_start_.end() && before->end() == first) {
    if (joins_next) reshape(after, end, 0);
    reshape(before, before->first, end - before->first);
  } else if (joins_next) {
    reshape(after, first, end - first);
  } else {
    add_hole(after, first, count);
  }
}

const ExtentAllocator::BySize& ExtentAllocator::by_size() const {
  if (by_size_) return *by_size_;
  by_size_.emplace();
  for (const auto& [first, count] : by_start_) by_size_->emplace(count, first);
  return *by_size_;
}

void ExtentAllocator::add_hole(Holes::iterator before, u64 first, u64 count) {
  if (count > 0) reshape(by_start_.insert(before, {first, 0}), first, count);
}

/// One of no units is removed.
void ExtentAllocator::reshape(Holes::iterator hole, u64 first, u64 count) {
  if (by_size_) by_size_->erase({hole->count, hole->first});
  if (by_size_ && count > 0) by_size_->emplace(count, first);
  free_ += count - std::exchange(hole->count, count);
  hole->first = first;
  if (count == 0) by_start_.erase(hole);
}

}  // namespace mmusim
