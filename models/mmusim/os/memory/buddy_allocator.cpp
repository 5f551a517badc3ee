#include <mmusim/os/memory/buddy_allocator.h>

namespace mmusim::detail {

BuddyAllocator::BuddyAllocator(u64 first, u64 count, u64 block_frames)
    : first_(first), end_(first + count), top_order_(floor_log2(block_frames)), parts_(top_order_) {
  for (u64 next = first; next < end_;) {
    unsigned order = top_order_;
    while (next % bit(order) != 0 || next + bit(order) > end_) --order;
    if (order == top_order_) {
      whole_.release(next, (end_ - next) & ~low_bits(order));
      next += whole_.free_units();
    } else {
      add(next, order);
      next += bit(order);
    }
  }
}

void BuddyAllocator::add(u64 first, unsigned order) {
  if (order == top_order_) return whole_.release(first, block_frames());
  parts_[order].insert(parts_[order].end(), first);
  free_in_parts_by_block_[first >> top_order_] += bit(order);
  free_in_parts_ += bit(order);
}

void BuddyAllocator::remove(u64 first, unsigned order) {
  if (order == top_order_) return whole_.take(first, block_frames());
  parts_[order].erase(first);
  free_in_parts_by_block_[first >> top_order_] -= bit(order);
  free_in_parts_ -= bit(order);
}

bool BuddyAllocator::is_free(u64 first, unsigned order) const {
  return order == top_order_ ? whole_.hole_at(first).has_value() : parts_[order].count(first) != 0;
}

u64 BuddyAllocator::lowest(unsigned order, u64 from) const {
  if (order == top_order_) return whole_.next_free(round_up(from, block_frames())).value_or(end_);
  const auto block = parts_[order].lower_bound(from);
  return block == parts_[order].end() ? end_ : *block;
}

std::optional<u64> BuddyAllocator::allocate_within(u64 count, u64 from, u64 end) {
  unsigned order = floor_log2(count);
  while (order <= top_order_ && lowest(order, from) >= std::min(end, end_)) ++order;
  if (order > top_order_) return std::nullopt;
  const u64 first = lowest(order, from);
  remove(first, order);
  for (; bit(order) > count; --order) add(first + bit(order - 1), order - 1);
  return first;
}

std::optional<u64> BuddyAllocator::one_from(u64 frame) {
  if (take(frame)) return frame;
  u64 next = end_;
  for (unsigned order = 0; order <= top_order_; ++order) next = std::min(next, lowest(order, frame));
  return next < end_ && take(next) ? next : allocate(1);
}

bool BuddyAllocator::take(u64 frame) {
  unsigned order = 0;
  while (order <= top_order_ && !is_free(frame & ~low_bits(order), order)) ++order;
  if (order > top_order_) return false;
  remove(frame & ~low_bits(order), order);
  while (order-- > 0) add((frame & ~low_bits(order)) ^ bit(order), order);
  return true;
}

void BuddyAllocator::release(u64 frame) {
  unsigned order = 0;
  for (; order < top_order_ && is_free(frame ^ bit(order), order); ++order) {
    remove(frame ^ bit(order), order);
    frame &= ~bit(order);
  }
  add(frame, order);
}

std::vector<std::pair<u64, u64>> BuddyAllocator::blocks() const {
  std::vector<std::pair<u64, u64>> all;
  for (u64 first = round_up(first_, block_frames()); first + block_frames() <= end_; first += block_frames()) {
    const auto split = free_in_parts_by_block_.find(first >> top_order_);
    const u64 in_parts = split == free_in_parts_by_block_.end() ? 0 : split->second;
    all.emplace_back(first, is_free(first, top_order_) ? block_frames() : in_parts);
  }
  return all;
}

}  // namespace mmusim::detail
