// What an access takes in a core's caches, when it is waited for.
#pragma once

#include <mmusim/hw/cache/hierarchy.h>
#include <mmusim/hw/memory/direct_memory.h>
#include <mmusim/hw/memory/reservations.h>
#include <mmusim/hw/time.h>

namespace mmusim::detail {

struct CacheRequest {
  PhysicalAddress address;
  unsigned bytes;
  AccessKind kind;
  bool writes;
  bool trains = false;  ///< The prefetcher learns from it.

  static CacheRequest of(const Access& access, PhysicalAddress address, unsigned bytes) {
    return {address, bytes, access.kind, access.is_store(), !access.is_kernel() && access.kind != AccessKind::fetch};
  }
};

class TimedCaches {
 public:
  TimedCaches(const CacheConfig& config, DirectMemory& direct, Stats& stats, SnoopFilter* filter)
      : tags(config, stats, filter), direct_(direct), prefetches_(config.prefetch != LinePrefetch::none) {}

  CacheHierarchy tags;

  /// Returns where the last line was found. `cross(address, bytes, is_write)` takes the time of a fill or a write-back.
  template <class Cross>
  MemoryLevel serve(const CacheRequest& request, Time& time, Cross cross) {
    time.catch_up();
    const unsigned shift = tags.line_size().shift();
    const u64 line = request.address.value >> shift;
    const bool is_simple = line == (request.address.value + request.bytes - 1) >> shift && !prefetches_;
    const CacheHierarchy::Found* const found =
        is_simple ? tags.hit_latest(request.kind, line, request.writes) : nullptr;
    if (found == nullptr)
      return search({request.address, request.bytes, request.kind, request.writes, request.trains}, time, cross);
    time.pass(found->latency);
    return found->level;
  }

 private:
  template <class Cross>
  [[gnu::noinline, gnu::flatten]] MemoryLevel search(const CacheRequest& request, Time& time, Cross cross) {
    const PageSize size = tags.line_size();
    const auto cross_line = [&](u64 line, bool is_write) {
      cross(PhysicalAddress{line << size.shift()}, static_cast<unsigned>(size.bytes()), is_write);
    };
    for (u64 line = request.address.value >> size.shift();; ++line) {
      const Cycles start = time.now();
      const auto found = tags.access(request.kind, line, request.writes, [&](u64 dirty) { cross_line(dirty, true); });
      if (found.level == MemoryLevel::memory) cross_line(line, false);
      time.pass(found.latency);
      if (prefetches_) time.pass_until(meet_prefetcher(line, request.trains, start, time.now()));
      if (line == (request.address.value + request.bytes - 1) >> size.shift()) return found.level;
    }
  }

  [[gnu::noinline]] Cycles meet_prefetcher(u64 line, bool trains, Cycles start, Cycles found);

  DirectMemory& direct_;
  bool prefetches_;
  Arrivals prefetched_;
};

}  // namespace mmusim::detail
