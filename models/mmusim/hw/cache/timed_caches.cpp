#include <mmusim/hw/cache/timed_caches.h>

namespace mmusim::detail {

/// Returns when the line is there, which is later than `found` if its prefetch is still under way. Further prefetches
/// book the bus and RAM from then, and nobody waits for them until their lines are used.
Cycles TimedCaches::meet_prefetcher(u64 line, bool trains, Cycles start, Cycles found) {
  const Arrivals::Arrival* const arrival = prefetched_.pending(line, found);
  const Cycles done = arrival != nullptr ? std::max(found, Arrivals::ready_for(*arrival, start)) : found;
  if (!trains) return done;
  const PageSize size = tags.line_size();
  const auto cross = [&](u64 crossing, bool is_write) {
    return direct_.cross(PhysicalAddress{crossing << size.shift()}, size.bytes(), is_write, done);
  };
  tags.prefetch_after(
      line,
      [&](u64 predicted, CacheHierarchy::Found ahead) {
        const Cycles crossed = ahead.level == MemoryLevel::memory ? cross(predicted, false) : done;
        prefetched_.note(predicted, done, crossed + ahead.latency);
      },
      [&](u64 dirty) { cross(dirty, true); });
  return done;
}

}  // namespace mmusim::detail
