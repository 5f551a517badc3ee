// A set of virtual pages, at a bit each.
#pragma once

#include <mmusim/base/types.h>

#include <array>
#include <utility>
#include <vector>

namespace mmusim {

class PageSet {
 public:
  bool has(PageNumber page) const {
    return !groups_.empty() && (groups_[place_of(raw(page) / group_pages)].words[word_of(page)] & mask_of(page)) != 0;
  }

  /// False if it was there already.
  bool add(PageNumber page) {
    if (has(page)) return false;
    if (2 * used_ >= groups_.size()) grow();
    Group& group = groups_[place_of(raw(page) / group_pages)];
    used_ += std::exchange(group.number, raw(page) / group_pages) == unused ? 1 : 0;
    group.words[word_of(page)] |= mask_of(page);
    return true;
  }

  void clear() {
    groups_.clear();
    used_ = 0;
  }

 private:
  static constexpr u64 group_pages = 512;
  static constexpr u64 unused = ~u64{0};

  struct Group {
    u64 number = unused;
    std::array<u64, group_pages / 64> words{};
  };

  static std::size_t word_of(PageNumber page) { return raw(page) % group_pages / 64; }
  static u64 mask_of(PageNumber page) { return bit(raw(page) % 64); }

  /// That group's, or the unused one that it would take.
  std::size_t place_of(u64 number) const {
    for (std::size_t at = (number * 0x9e3779b97f4a7c15) >> shift_;; at = (at + 1) & (~u64{0} >> shift_)) {
      if (groups_[at].number == number || groups_[at].number == unused) return at;
    }
  }

  void grow() {
    const std::vector<Group> old = std::exchange(groups_, std::vector<Group>(groups_.empty() ? 4 : 4 * groups_.size()));
    shift_ = 64 - floor_log2(groups_.size());
    for (const Group& group : old) {
      if (group.number != unused) groups_[place_of(group.number)] = group;
    }
  }

  std::vector<Group> groups_;
  std::size_t used_ = 0;
  unsigned shift_ = 0;
};

}  // namespace mmusim
