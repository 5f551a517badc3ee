// Free frames as aligned blocks whose sizes are powers of two. A block is split to serve a smaller request, and joins
// its buddy again when both are free.
#pragma once

#include <mmusim/base/extent_allocator.h>

#include <unordered_map>
#include <vector>

namespace mmusim::detail {

class BuddyAllocator {
 public:
  /// Free frames are also counted by blocks of `block_frames`, which is the largest request.
  BuddyAllocator(u64 first, u64 count, u64 block_frames);

  /// From the smallest block that will do, and of those the lowest. `count` is a power of two.
  std::optional<u64> allocate(u64 count) { return allocate_within(count, first_, end_); }
  /// The same, from a block that starts in this range.
  std::optional<u64> allocate_within(u64 count, u64 from, u64 end);
  /// The first free frame from this one on, or failing that any.
  std::optional<u64> one_from(u64 frame);
  /// False if the frame is not free.
  bool take(u64 frame);
  void release(u64 frame);

  u64 free_frames() const { return free_in_parts_ + whole_.free_units(); }
  u64 block_frames() const { return bit(top_order_); }
  /// The first frames of the blocks that lie wholly in memory, each with how many of its frames are free.
  std::vector<std::pair<u64, u64>> blocks() const;

 private:
  void add(u64 first, unsigned order);
  void remove(u64 first, unsigned order);
  bool is_free(u64 first, unsigned order) const;
  /// The first free block of this order from `from` on, or else the end of memory.
  u64 lowest(unsigned order, u64 from) const;

  u64 first_;
  u64 end_;
  unsigned top_order_;
  ExtentAllocator whole_{0, 0};  ///< The free blocks of the top order, as runs, so that untouched memory costs nothing.
  std::vector<std::set<u64>> parts_;  ///< Those of each lower order.
  std::unordered_map<u64, u64> free_in_parts_by_block_;
  u64 free_in_parts_ = 0;
};

}  // namespace mmusim::detail
