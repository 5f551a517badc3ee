// Invalidations that wait until the kernel is left, as in Linux's mmu_gather. No program runs meanwhile.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/os/drivers/stale_pages.h>

#include <map>

namespace mmusim::detail {

class InvalidationBatch {
 public:
  InvalidationBatch(u64 ceiling, Stats& stats)
      : ceiling_(ceiling), widened_(stats.counter("os.flushes_past_ceiling")) {}

  void add(const Invalidation& which) {
    if (by_asid_[which.asid].add(which.address, ceiling_)) ++widened_;
  }
  template <class Give>
  void drain(Give&& give) {
    for (const auto& [asid, stale] : std::exchange(by_asid_, {})) stale.for_each_invalidation(asid, give);
  }

 private:
  u64 ceiling_;
  std::map<std::optional<Asid>, StalePages> by_asid_;
  u64& widened_;
};

}  // namespace mmusim::detail
