// Mattson's LRU stack: how deep each use finds its page, which gives the misses of every size at once.
#pragma once

#include <mmusim/analysis/deep_stack.h>
#include <mmusim/analysis/page_stream.h>

namespace mmusim {

/// Most uses find their page among the top few, which are a plain list. What falls off that goes on a `DeepStack`.
///
/// A page that is removed leaves a gap, which is a free entry in every cache that reaches so deep. Pages then move down
/// only as far as the highest gap, and that moves to the place of the page that is used (Thompson and Smith, 1989).
class StackDistances {
 public:
  StackDistances() { top_.fill(none); }

  void add(Span<const PageUse> uses);
  /// Its next use is then a first use.
  void remove(u32 page);
  /// Keeps the stack, and forgets the counts.
  void restart_counts();

  u64 uses() const { return uses_; }
  u64 first_uses() const { return first_uses_; }
  /// Element n is the misses of an n-entry LRU cache, for n up to the number of pages. Larger ones miss as the last.
  std::vector<u64> misses_by_size() const;

 private:
  static constexpr u32 none = ~u32{0};
  static constexpr u32 gap = none - 1;
  static constexpr std::size_t top_size = 32;

  void use_below_second(u32 page, u32 second);
  void use_among_gaps(u32 page, u32 carried, std::size_t depth);
  void note_first_use(u32 page);
  void count_deep_hits();

  std::array<u32, top_size> top_{};
  std::size_t gaps_in_top_ = 0;
  detail::DeepStack deep_;
  std::vector<u32> deep_hits_;  ///< Their depths. Counted together, they wait for the host's memory together.
  std::size_t pages_ = 0;
  std::vector<u64> hits_at_depth_ = std::vector<u64>(top_size);
  u64 uses_ = 0;
  u64 first_uses_ = 0;
};

/// The same within each set of a set-associative array, down to a few ways.
class SetDistances {
 public:
  SetDistances(u64 sets, unsigned most_ways);

  void add(Span<const PageUse> uses, const PageIndex& index);
  void remove(u32 page);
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
