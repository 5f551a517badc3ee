// What an access takes in a core's caches, when it is waited for.
#pragma once

#include <mmusim/base/reservations/units.h>
#include <mmusim/hw/cache/hierarchy.h>
#include <mmusim/hw/memory/direct_memory.h>
#include <mmusim/hw/time.h>

namespace mmusim::detail {

struct CacheRequest {
  PhysicalAddress address;
  unsigned bytes;
  AccessKind kind;
  bool writes;
  bool trains = false;      ///< The prefetcher learns from it.
  bool may_repeat = false;  ///< It is often for the latest line of its set.
  u64 indexed_by = address.value;

  static CacheRequest of(const Access& access, PhysicalAddress address, unsigned bytes) {
    const bool trains = !access.is_kernel() && access.kind != AccessKind::fetch;
    return {address, bytes, access.kind, access.is_store(), trains, true, access.address.value};
  }
};

class TimedCaches {
 public:
  TimedCaches(const CacheConfig& config, DirectMemory& direct, Stats& stats, SnoopFilter* filter)
      : tags(config, stats, filter), direct_(direct), prefetches_(config.prefetch != LinePrefetch::none) {}

  CacheHierarchy tags;

  bool prefetches() const { return prefetches_; }

  /// Returns where the last line was found. `below.cross(address, bytes, is_write, time)` takes the time of a fill or a
  /// write-back.
  template <class Below>
  MemoryLevel serve(const CacheRequest& request, Time& time, Below& below) {
    time.catch_up();
    const unsigned shift = tags.line_size().shift();
    const u64 line = request.address.value >> shift;
    if (rarely(line != (request.address.value + request.bytes - 1) >> shift || is_unusual_))
      return serve_lines(
          {request.address, request.bytes, request.kind, request.writes, request.trains, true, request.indexed_by},
          time, below);
    const CacheHierarchy::Found* const found =
        request.may_repeat ? tags.hit_latest(request.kind, line, request.writes) : nullptr;
    if (found == nullptr) return search(request.kind, line, request.writes, time, below);
    time.pass(found->latency);
    return found->level;
  }

 private:
  template <class Below>
  [[gnu::noinline, gnu::flatten]] MemoryLevel search(AccessKind kind, u64 line, bool writes, Time& time, Below& below) {
    const auto cross = [this, &time, &below](u64 crossing, bool is_write) {
      const PageSize size = tags.line_size();
      below.cross(PhysicalAddress{crossing << size.shift()}, static_cast<unsigned>(size.bytes()), is_write, time);
    };
    const CacheHierarchy::Found& found = tags.search(kind, line, writes);
    tags.take_write_backs([&](u64 dirty) { cross(dirty, true); });
    if (found.level == MemoryLevel::memory) cross(line, false);
    time.pass(found.latency);
    return found.level;
  }

  template <class Below>
  [[gnu::noinline]] MemoryLevel serve_lines(const CacheRequest& request, Time& time, Below& below) {
    const unsigned shift = tags.line_size().shift();
    tags.index_by(request.indexed_by);
    for (u64 line = request.address.value >> shift;; ++line) {
      const Cycles start = time.now();
      const CacheHierarchy::Found* const found = tags.hit_latest(request.kind, line, request.writes);
      if (found != nullptr) time.pass(found->latency);
      const MemoryLevel level =
          found != nullptr ? found->level : search(request.kind, line, request.writes, time, below);
      if (prefetches_) time.pass_until(meet_prefetcher(line, request.trains, start, time.now()));
      if (line == (request.address.value + request.bytes - 1) >> shift) return level;
    }
  }

  [[gnu::noinline]] Cycles meet_prefetcher(u64 line, bool trains, Cycles start, Cycles found);

  DirectMemory& direct_;
  bool prefetches_;
  bool is_unusual_ = prefetches_ || tags.has_colours();
  Arrivals prefetched_;
};

}  // namespace mmusim::detail
