// The lower part of an LRU stack, which finds the depth of a page in logarithmic time.
#pragma once

#include <mmusim/base/types.h>

#include <array>
#include <vector>

namespace mmusim::detail {

/// Pages get rising positions as they are pushed, and leave holes when they are taken out. A bitmap holds the holes,
/// and a tree of sums counts them by the word, so both are small enough to stay in the host's cache.
class DeepStack {
 public:
  bool contains(u32 page) const { return page < position_of_.size() && position_of_[page] != absent; }
  /// Starts to fetch from the host's memory the position of a page that is needed later, and what lies at the position
  /// of one that is needed sooner. It is forced inline, or GCC drops the call as having no effect.
  [[gnu::always_inline]] void prefetch(u32 sooner, u32 later) const {
    if (later < position_of_.size()) __builtin_prefetch(&position_of_[later]);
    if (!contains(sooner)) return;
    const u32 word = position_of_[sooner] / word_bits;
    __builtin_prefetch(&holes_[word]);
    __builtin_prefetch(&tree_[0][word / fan_out][word % fan_out]);
  }

  void push(u32 page);
  /// Takes out a page that it contains, and returns how many lay above it. The highest gap above it takes its place.
  u32 take(u32 page);
  /// The same, but it leaves a new gap, which counts as a page does.
  u32 leave_gap(u32 page);
  /// Takes out the highest gap, if there is one.
  void close_gap();

 private:
  static constexpr u32 absent = ~u32{0};
  static constexpr u32 word_bits = 64;
  static constexpr u32 fan_out = 16;
  /// For each child, the holes under the children before it.
  using Node = std::array<u32, fan_out>;

  u32 remove(u32 position);
  u32 holes_below_in_word(u32 position) const;
  void close_holes();

  std::vector<u32> position_of_;  ///< By page.
  std::vector<u32> gaps_;         ///< Their positions, as a heap.
  std::vector<u64> holes_;
  std::vector<std::vector<Node>> tree_;  ///< By level, from the one whose children are words.
  u32 next_position_ = 0;
  u32 size_ = 0;
};

}  // namespace mmusim::detail
