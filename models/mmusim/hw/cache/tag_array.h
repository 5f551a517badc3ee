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

class TagArray {
 public:
  /// The number of sets is a power of two.
  TagArray(const CacheLevelConfig& config, PageSize line_size)
      : ways_(config.ways),
        set_mask_((config.bytes >> line_size.shift()) / config.ways - 1),
        tags_(config.bytes >> line_size.shift(), empty) {}

  struct Outcome {
    bool hit;
    std::optional<u64> written_back;  ///< The dirty line that a miss has pushed out.
  };

  /// Makes `line` the most recent of its set, bringing it in if need be.
  Outcome touch(u64 line, bool write) {
    u64* const set = &tags_[(line & set_mask_) * ways_];
    u64 carried = set[0];
    for (unsigned way = 1; way < ways_ && carried >> 1 != line; ++way) std::swap(carried, set[way]);
    const bool hit = carried >> 1 == line;
    set[0] = (hit ? carried : line << 1) | (write ? 1 : 0);
    return {hit, !hit && (carried & 1) != 0 ? std::optional(carried >> 1) : std::nullopt};
  }

  bool holds(u64 line) const { return way_of(line) != tags_.size(); }

  /// Whether the line is the most recent of its set, and is dirty already if it is to be written.
  bool is_latest(u64 line, bool write) const {
    const u64 tag = tags_[(line & set_mask_) * ways_];
    return (write ? tag : tag | 1) == (line << 1 | 1);
  }

  enum class State : u8 { absent, clean, dirty };

  State state_of(u64 line) const {
    const std::size_t way = way_of(line);
    if (way == tags_.size()) return State::absent;
    return (tags_[way] & 1) != 0 ? State::dirty : State::clean;
  }

  /// These two return the state that the line had.
  State clean(u64 line) {
    const State state = state_of(line);
    if (state == State::dirty) tags_[way_of(line)] = line << 1;
    return state;
  }

  /// Forgets a line that has been overwritten elsewhere.
  State drop(u64 line) {
    const State state = state_of(line);
    if (state == State::absent) return state;
    u64* const end = tags_.data() + ((line & set_mask_) + 1) * ways_;
    u64* const place = &tags_[way_of(line)];
    *std::copy(place + 1, end, place) = empty;
    return state;
  }

 private:
  static constexpr u64 empty = ~u64{1};

  /// Among all the tags, or past them.
  std::size_t way_of(u64 line) const {
    const std::size_t first = (line & set_mask_) * ways_;
    for (std::size_t way = first; way < first + ways_; ++way) {
      if (tags_[way] >> 1 == line) return way;
    }
    return tags_.size();
  }

  unsigned ways_;
  u64 set_mask_;
  std::vector<u64> tags_;  ///< A line number and a dirty bit. Each set is in order from the most recent.
};

}  // namespace mmusim
