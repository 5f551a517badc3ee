// Mattson's LRU stack: how deep each use finds its page, which gives the misses of every size at once.
#pragma once

#include <mmusim/analysis/page_stream.h>

namespace mmusim {

/// Most uses find their page among the top few, which are a plain list. Below those, pages are in order of when they
/// left the list, and a Fenwick tree counts how many lie above one in logarithmic time.
class StackDistances {
 public:
  StackDistances() { top_.fill(none); }

  void add(Span<const PageUse> uses);
  /// Keeps the stack, and forgets the counts.
  void restart_counts();

  u64 uses() const { return uses_; }
  u64 first_uses() const { return first_uses_; }
  /// Element n is the misses of an n-entry LRU cache, for n up to the number of pages. Larger ones miss as the last.
  std::vector<u64> misses_by_size() const;

 private:
  static constexpr u32 none = ~u32{0};
  static constexpr std::size_t top_size = 32;

  void use_deep(u32 page, u32 displaced);
  void mark(u32 position, int change);
  u32 marks_up_to(u32 position) const;
  void compact();

  std::array<u32, top_size> top_{};
  std::vector<u32> position_of_;  ///< By page; `none` unless it is below the top.
  std::vector<u32> page_at_;      ///< By position, from the deepest.
  std::vector<u32> tree_;
  u32 deep_pages_ = 0;
  std::vector<u64> hits_at_depth_ = std::vector<u64>(top_size);
  u64 uses_ = 0;
  u64 first_uses_ = 0;
};

/// The same within each set of a set-associative array, down to a few ways.
class SetDistances {
 public:
  SetDistances(u64 sets, unsigned most_ways);

  void add(Span<const PageUse> uses, const PageIndex& index);
  void restart_counts() { std::fill(uses_at_depth_.begin(), uses_at_depth_.end(), 0); }
  u64 misses(unsigned ways) const;

 private:
  u64 sets_;
  unsigned ways_;
  std::vector<u32> stacks_;
  std::vector<u32> set_of_;
  std::vector<u64> uses_at_depth_;  ///< The last is for those not found.
};

}  // namespace mmusim
