// The fast path's view of memory where other cores contend for it, so that each crossing must be booked at its cycle.
#pragma once

#include <mmusim/hw/cache/hierarchy.h>
#include <mmusim/hw/memory/direct_memory.h>

namespace mmusim::detail {

/// `Caches::access`, `CoreLink` and `Bus` are its plain twin.
class ContendedBursts final : public BurstMemory {
 public:
  /// `caches` may be null.
  ContendedBursts(CacheHierarchy* caches, DirectMemory& direct) : caches_(caches), direct_(direct) {}

  /// A turn is measured in references, so no burst has to keep within a time.
  Terms terms() const override {
    return {Cycles{}, static_cast<unsigned>(caches_ != nullptr ? caches_->line_size().bytes() : Reference::max_size),
            true, true};
  }
  bool is_quiet(Cycles /*now*/) const override { return true; }
  void set_pace(const Pace& pace) override { pace_ = pace; }

  Cycles perform(Span<const Reference> references, const PhysicalAddress* physical) override {
    const unsigned shift = caches_ != nullptr ? caches_->line_size().shift() : 0;
    Cycles leads;
    Cycles time = pace_.now;
    for (const Reference& reference : references) {
      const AccessKind kind = reference.kind;
      const PhysicalAddress address = *physical++;
      const u64 line = address.value >> shift;
      leads += pace_.lead[raw(kind)];
      time += pace_.lead[raw(kind)];
      const bool is_in_one_line = caches_ != nullptr && line == (address.value + reference.size - 1) >> shift;
      time = is_in_one_line && caches_->hits_latest(kind, line, kind == AccessKind::store)
                 ? time + caches_->first_latency(kind)
                 : access(kind, address, reference.size, time).cycles;
    }
    return time - pace_.now - leads;
  }

  bool peek(PhysicalAddress address, unsigned bytes, u64& word) const override {
    return direct_.peek(address, bytes, word);
  }

  Service read_entry(PhysicalAddress address, unsigned bytes) override {
    const Service read = access(AccessKind::load, address, bytes, pace_.now);
    const Cycles taken = read.cycles - pace_.now;
    pace_.now = read.cycles + pace_.after_entry;
    return {taken, read.source};
  }

 private:
  /// Gives the time at which it is done.
  [[gnu::noinline]] Service access(AccessKind kind, PhysicalAddress address, unsigned bytes, Cycles time) {
    const bool is_store = kind == AccessKind::store;
    if (caches_ == nullptr) return {direct_.cross(address, bytes, is_store, time), MemoryLevel::memory};
    const PageSize size = caches_->line_size();
    const auto cross = [&](u64 line, bool is_write) {
      time = direct_.cross(PhysicalAddress{line << size.shift()}, size.bytes(), is_write, time);
    };
    for (u64 line = address.value >> size.shift();; ++line) {
      const auto found = caches_->access(kind, line, is_store, [&](u64 dirty) { cross(dirty, true); });
      if (found.level == MemoryLevel::memory) cross(line, false);
      time += found.latency;
      if (line == (address.value + bytes - 1) >> size.shift()) return {time, found.level};
    }
  }

  CacheHierarchy* caches_;
  DirectMemory& direct_;
  Pace pace_;
};

}  // namespace mmusim::detail
