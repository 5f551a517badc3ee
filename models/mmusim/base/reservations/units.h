// The tables in which things that take time are booked. Requests come in program order, and so not in order of time.
#pragma once

#include <mmusim/base/hashing.h>
#include <mmusim/base/types.h>

#include <algorithm>
#include <vector>

namespace mmusim::detail {

/// A queue whose entries are taken, and given back, in order.
template <class Entry = Cycles>
class InOrderQueue {
 public:
  explicit InOrderQueue(unsigned entries)
      : ring_(bit(ceil_log2(entries))), size_(entries), mask_(static_cast<u32>(ring_.size() - 1)) {}

  /// What was noted by the last holder of the entry that will be taken next.
  const Entry& oldest() const { return ring_[(taken_ - size_) & mask_]; }
  void take(const Entry& until) { ring_[taken_++ & mask_] = until; }
  /// Takes the next entry for good, unless it is the last.
  void remove_oldest() { size_ -= size_ > 1 ? 1 : 0; }

 private:
  std::vector<Entry> ring_;
  u32 size_;
  u32 mask_;
  u32 taken_ = 0;
};

/// Ports, or a bus: `width` uses in each slot of time, which can be booked in any order. It remembers as many slots as
/// can be contested at once.
class Calendar {
 public:
  explicit Calendar(unsigned width) : width_(width), slots_(remembered) {}

  /// The first slot from `wanted` on that has room.
  u64 book(u64 wanted) { return try_to_book(wanted) ? wanted : book_after(wanted); }

 private:
  static constexpr std::size_t remembered = 2048;
  static constexpr unsigned count_bits = 8;

  bool try_to_book(u64 slot) {
    u64& cell = slots_[slot % remembered];
    const u64 uses = cell - (slot << count_bits);  // Huge if the cell is another slot's.
    if (uses == width_) return false;
    cell = (slot << count_bits) + (uses < width_ ? uses : 0) + 1;
    return true;
  }

  [[gnu::noinline]] u64 book_after(u64 full) {
    const bool is_in_run = full >= full_from_ && full < full_until_;
    u64 slot = is_in_run ? full_until_ : full + 1;
    while (!try_to_book(slot)) ++slot;
    if (!is_in_run) full_from_ = full;
    full_until_ = slot;
    return slot;
  }

  u64 width_;
  std::vector<u64> slots_;  ///< A slot's number, over its uses.
  // A run of slots that is known to be full, so that a backlog is not searched again and again.
  u64 full_from_ = 0;
  u64 full_until_ = 0;
};

/// Something that takes so many requests in a cycle, which need not be a whole number. With 0 there is no limit.
class Throttle {
 public:
  explicit Throttle(double per_cycle)
      : rate_(static_cast<u64>(per_cycle * bit(rate_bits))), interval_(rate_ == 0 ? 0 : bit(2 * rate_bits) / rate_) {}

  /// When a request that comes at `time` is taken.
  Cycles pass(Cycles time) {
    if (rate_ == 0) return time;
    const u64 wanted = (time.value * rate_) >> rate_bits;
    return time + Cycles{((turns_.book(wanted) - wanted) * interval_) >> rate_bits};
  }

 private:
  static constexpr unsigned rate_bits = 8;  ///< After the binary point.

  u64 rate_;
  u64 interval_;
  Calendar turns_{1};
};

/// Miss registers, or walkers: each is held for as long as its request takes. With a count of 0 there is no limit.
class UnitPool {
 public:
  explicit UnitPool(unsigned count) : free_at_(std::max(count, 1U)), is_limited_(count > 0) {}

  /// Moves `time` on to when a unit is free, and returns that unit. It takes the one that has been free for the
  /// shortest time, since a request that is later in the program may be earlier in time and need the others.
  unsigned take(Cycles& time) {
    if (!is_limited_) return 0;
    // Counted back from `time`, a unit that is still busy wraps round to a huge number.
    u64 shortest = ~u64{0};
    u64 longest = 0;
    for (std::size_t unit = 0; unit < free_at_.size(); ++unit) {
      const u64 key = (time - free_at_[unit]).value << unit_bits | unit;
      shortest = std::min(shortest, key);
      longest = std::max(longest, key);
    }
    const bool is_free = shortest >> 63 == 0;
    const auto unit = static_cast<unsigned>((is_free ? shortest : longest) & low_bits(unit_bits));
    time = std::max(time, free_at_[unit]);
    return unit;
  }

  void give_back(unsigned unit, Cycles at) { free_at_[unit] = at; }

  static constexpr unsigned most_units = 256;

 private:
  static constexpr unsigned unit_bits = floor_log2(most_units);

  std::vector<Cycles> free_at_;
  bool is_limited_;
};

/// Lines or translations that have been asked for. Function has put them in their cache at once, and this says when
/// they really arrive.
class Arrivals {
 public:
  struct Arrival {
    u64 key = ~u64{0};
    Cycles at;
    u32 duration = 0;
    bool is_walk = false;
  };

  void note(u64 key, Cycles asked, Cycles at, bool is_walk = false) {
    table_[index_of(key)] = {key, at, static_cast<u32>(std::min((at - asked).value, low_bits(32))), is_walk};
  }

  /// Null unless it arrives after `time`.
  const Arrival* pending(u64 key, Cycles time) const {
    const Arrival& arrival = table_[index_of(key)];
    return arrival.at > time && arrival.key == key ? &arrival : nullptr;
  }

  /// When one who asks at `time` has it. One who comes before the miss that was booked would have made that miss.
  static Cycles ready_for(const Arrival& arrival, Cycles time) {
    return std::min(arrival.at, time + Cycles{arrival.duration});
  }

 private:
  static constexpr unsigned index_bits = 10;

  static std::size_t index_of(u64 key) { return fibonacci_hash(key, index_bits); }

  std::vector<Arrival> table_ = std::vector<Arrival>(bit(index_bits));
};

}  // namespace mmusim::detail
