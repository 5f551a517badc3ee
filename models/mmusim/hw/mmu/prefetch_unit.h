// Walks ahead of TLB misses with a walker of its own, and keeps what it finds in a small buffer.
#pragma once

#include <mmusim/hw/mmu/config.h>
#include <mmusim/hw/time.h>
#include <mmusim/hw/wiring.h>
#include <mmusim/paging/walk.h>
#include <mmusim/tlb/entry_array.h>

namespace mmusim::detail {

/// A prefetch is walked as soon as it is predicted, at the times when its walker will come to it. Its translation
/// enters the buffer once that time has passed. It sets no A bit and raises no fault: a walk that fails is dropped.
class PrefetchUnit {
 public:
  PrefetchUnit(const PrefetchConfig& config, PageSize page_size, ModuleContext context);

  /// On a miss in every TLB level: hands over the translation if it was prefetched. If its walk is under way, the miss
  /// waits for it.
  std::optional<Translation> take(VirtualAddress address, Asid asid, Time& time);

  /// Then, with the time of that miss. For each page that is predicted and is not here, it calls
  /// `walk_ahead(page, time)`, which returns what it has found, if anything.
  template <class WalkAhead>
  void predict(VirtualAddress missed, Asid asid, Cycles missed_at, WalkAhead&& walk_ahead) {
    const NoWaiting booked_ahead;
    for (const PageNumber number : predictor_.on_miss(page_size_.number(missed))) {
      const VirtualAddress page = page_size_.start(number);
      if (booked_.size() > queue_limit_ || holds(page, asid)) continue;
      const Cycles start = std::max(free_at_, missed_at + Cycles{1});
      sc_core::sc_time delay = clock_.until(start);
      Timeline line(clock_, delay, nullptr, Track::prefetcher);
      Time time(line);
      const std::optional<Translation> found = walk_ahead(page, time);
      book({page, found, start, time.now()});
    }
  }

  void invalidate(const Invalidation& which);

 private:
  struct Booked {
    VirtualAddress page;
    std::optional<Translation> found;
    Cycles start;
    Cycles end;
  };

  bool holds(VirtualAddress page, Asid asid);
  void book(const Booked& walk);
  void settle(Cycles now);

  Clock clock_;
  PageSize page_size_;
  Prefetcher predictor_;
  EntryArray buffer_;
  std::size_t queue_limit_;
  bool is_timed_later_;
  std::vector<Booked> booked_;  ///< In order of time.
  Cycles free_at_;
  u64& filled_;
  u64& useful_;
  u64& late_;
  u64& not_covered_;
};

}  // namespace mmusim::detail
