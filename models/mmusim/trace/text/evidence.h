// What formats use to judge whether the values in a sample are plausible.
#pragma once

#include <mmusim/base/translation.h>

#include <optional>
#include <string_view>
#include <vector>

namespace mmusim {

/// Counts how many lines bear something out.
class Tally {
 public:
  void add(bool holds) { ++(holds ? for_ : against_); }

  std::size_t count() const { return for_; }
  std::size_t total() const { return for_ + against_; }
  bool none_against() const { return against_ == 0; }
  bool majority() const { return for_ > against_; }
  /// Three in four.
  bool most() const { return for_ > 0 && for_ >= 3 * against_; }
  /// Nine in ten.
  bool nearly_all() const { return for_ > 0 && for_ >= 9 * against_; }

 private:
  std::size_t for_ = 0;
  std::size_t against_ = 0;
};

/// Whether a column could be a clock. It may go back now and then, as where files were joined.
class TimeColumn {
 public:
  void add(std::optional<u64> time) {
    steps_.add(time && *time >= last_);
    rises_.add(time && *time > last_);
    last_ = time.value_or(0);
  }
  bool runs_forward() const { return steps_.nearly_all(); }
  /// Several requests may share a cycle, but long runs of one value are more like a process or a thread.
  bool stands_still() const { return rises_.total() >= 8 && 4 * rises_.count() < rises_.total(); }

 private:
  Tally steps_;
  Tally rises_;
  u64 last_ = 0;
};

/// Data moves in powers of two, up to a long cache line, and an x86 instruction has any length up to 15.
constexpr bool is_usual_size(AccessKind kind, u64 size) {
  return (is_power_of_two(size) && size <= 256) || (kind == AccessKind::fetch && size > 0 && size < 16);
}

/// The same for a field in decimal.
bool holds_usual_size(std::string_view field, AccessKind kind = AccessKind::load);

/// Page numbers are small, have no alignment, and either repeat or follow one another.
bool look_like_byte_addresses(const std::vector<u64>& numbers);

}  // namespace mmusim
