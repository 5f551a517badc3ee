// Hands out runs of consecutive units (frames, swap slots, bytes) and merges them again when they return.
#pragma once

#include <mmusim/base/types.h>

#include <optional>
#include <set>

namespace mmusim {

class ExtentAllocator {
 public:
  ExtentAllocator(u64 first, u64 count);

  /// From the lowest hole that is large enough.
  std::optional<u64> first_fit(u64 count, u64 alignment = 1);
  /// From the smallest hole that is large enough.
  std::optional<u64> best_fit(u64 count, u64 alignment = 1);
  /// The first free unit from `unit` on, or failing that the lowest.
  std::optional<u64> one_from(u64 unit);
  /// The first run from `unit` on, or failing that the lowest.
  std::optional<u64> run_from(u64 unit, u64 count, u64 alignment);
  /// Takes these very units, which must be free.
  void take(u64 first, u64 count);
  /// The start of the hole that holds `unit`, if it is free.
  std::optional<u64> hole_at(u64 unit) const;
  /// The first free unit from `unit` on. It takes nothing.
  std::optional<u64> next_free(u64 unit) const;
  /// Throws an Error if any of the units is free already.
  void release(u64 first, u64 count);

  u64 free_units() const { return free_; }
  u64 largest_hole() const { return by_size().empty() ? 0 : by_size().rbegin()->first; }
  std::size_t holes() const { return by_start_.size(); }

 private:
  /// Holes never overlap, so one can grow or shrink at either end and keep its place.
  struct Hole {
    mutable u64 first;
    mutable u64 count;

    u64 end() const { return first + count; }
    bool operator<(const Hole& other) const { return first < other.first; }
  };

  using Holes = std::set<Hole>;
  using BySize = std::set<std::pair<u64, u64>>;

  const BySize& by_size() const;
  std::optional<u64> carve(u64 hole, u64 length, u64 count, u64 alignment);
  void add_hole(Holes::iterator before, u64 first, u64 count);
  void reshape(Holes::iterator hole, u64 first, u64 count);

  Holes by_start_;
  mutable std::optional<BySize> by_size_;  ///< Kept from when it is first needed.
  u64 free_ = 0;
};

}  // namespace mmusim
