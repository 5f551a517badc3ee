// The tags of one write-back, LRU cache. It holds no data.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>
#include <optional>
#include <vector>

namespace mmusim {

struct CacheLevelConfig {
  u64 bytes = 0;  ///< With none, the level is absent.
  unsigned ways = 8;
  Cycles latency;               ///< Of a hit here, all the levels above included.
  unsigned miss_registers = 0;  ///< Misses that may be under way at once. 0 is no limit.
  double bandwidth = 0;         ///< Lookups in a cycle. 0 is no limit.
};

/// Tags stay in their ways. Each way also has a byte of its tag and a byte for its age, so that sixteen at a time can
/// be searched and aged.
class TagArray {
 public:
  /// The number of sets is a power of two, and there are at most 256 ways.
  TagArray(const CacheLevelConfig& config, PageSize line_size);

  struct Outcome {
    bool hit;
    std::optional<u64> written_back;  ///< The dirty line that a miss has pushed out.
  };

  /// Makes `line` the most recent of its set, bringing it in if need be.
  Outcome touch(u64 line, bool write) {
    return groups_in_set_ == 1 ? touch(line, write, 1) : touch_in_many_ways(line, write);
  }

  bool holds(u64 line) const { return way_of(line) != absent; }

  /// Whether the line is the most recent of its set, and is dirty already if it is to be written.
  bool is_latest(u64 line, bool write) const {
    return (latest_[line & set_mask_] | (write ? 0 : 1)) == (line << 1 | 1);
  }

  enum class State : u8 { absent, clean, dirty };
  State state_of(u64 line) const {
    const unsigned way = way_of(line);
    if (way == absent) return State::absent;
    return (tags_[(line & set_mask_) * ways_ + way] & 1) != 0 ? State::dirty : State::clean;
  }

  /// These two return the state that the line had.
  State clean(u64 line);
  /// Forgets a line that has been overwritten elsewhere.
  State drop(u64 line);

 private:
  static constexpr unsigned lanes = 16;
  static constexpr unsigned absent = ~0U;
  static constexpr u64 empty = ~u64{1};

  using Bytes = u8 __attribute__((vector_size(lanes)));
  struct Group {
    Bytes signs;
    Bytes ages;  ///< From 0 for the most recent. Lanes beyond the last way have the greatest.
  };

  /// A bit for each lane that a comparison has set.
  static unsigned lanes_in(Bytes compared) {
#ifdef __SSE2__
    return static_cast<unsigned>(
        __builtin_ia32_pmovmskb128(reinterpret_cast<char __attribute__((vector_size(lanes)))>(compared)));
#else
    unsigned bits = 0;
    for (unsigned lane = 0; lane < lanes; ++lane) bits |= (compared[lane] & 1U) << lane;
    return bits;
#endif
  }

  u8 sign_of(u64 line) const { return static_cast<u8>(line >> set_bits_ ^ line >> set_bits_ >> 8); }
  Span<Group> groups_of(u64 set) { return {&groups_[set * groups_in_set_], groups_in_set_}; }

  Outcome touch(u64 line, bool write, unsigned groups_in_set) {
    const u64 set = line & set_mask_;
    const Span<Group> groups(&groups_[set * groups_in_set], groups_in_set);
    const unsigned found = way_among(groups.data(), groups_in_set, line);
    const bool hit = found != absent;
    const auto age = static_cast<u8>(hit ? groups[found / lanes].ages[found % lanes] : ways_ - 1);
    const unsigned way = renew(groups, age, sign_of(line));
    u64& tag = tags_[set * ways_ + way];
    const u64 before = tag;
    latest_[set] = tag = (hit ? before : line << 1) | (write ? 1 : 0);
    return {hit, !hit && (before & 1) != 0 ? std::optional(before >> 1) : std::nullopt};
  }

  [[gnu::noinline]] Outcome touch_in_many_ways(u64 line, bool write) { return touch(line, write, groups_in_set_); }

  unsigned way_of(u64 line) const {
    return way_among(&groups_[(line & set_mask_) * groups_in_set_], groups_in_set_, line);
  }

  unsigned way_among(const Group* groups, unsigned count, u64 line) const {
    for (unsigned group = 0; group < count; ++group) {
      for (unsigned left = lanes_in(reinterpret_cast<Bytes>(groups[group].signs == sign_of(line))); left != 0;
           left &= left - 1) {
        const unsigned way = group * lanes + static_cast<unsigned>(__builtin_ctz(left));
        if (way < ways_ && tags_[(line & set_mask_) * ways_ + way] >> 1 == line) return way;
      }
    }
    return absent;
  }

  /// Makes the way of this age the most recent, gives it the sign, and returns it.
  static unsigned renew(Span<Group> groups, u8 age, u8 sign) {
    unsigned way = 0;
    unsigned first = 0;
    for (Group& group : groups) {
      const auto chosen = reinterpret_cast<Bytes>(group.ages == age);
      group.ages = (group.ages - reinterpret_cast<Bytes>(group.ages < age)) & ~chosen;
      group.signs = (group.signs & ~chosen) | (chosen & sign);
      if (groups.size() == 1 || lanes_in(chosen) != 0)
        way = first + static_cast<unsigned>(__builtin_ctz(lanes_in(chosen)));
      first += lanes;
    }
    return way;
  }

  unsigned ways_;
  unsigned groups_in_set_;
  unsigned set_bits_;
  u64 set_mask_;
  std::vector<u64> tags_;    ///< A line number and a dirty bit.
  std::vector<u64> latest_;  ///< For each set, a copy of its most recent tag, or `empty`.
  std::vector<Group> groups_;
};

}  // namespace mmusim
