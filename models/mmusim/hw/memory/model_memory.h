// The model's own caches, bus and RAM as the MMU's memory, for one core or many. See hw/mmu/core.h.
#pragma once

#include <mmusim/hw/cache/timed_caches.h>
#include <mmusim/hw/mmu/bulk_terms.h>
#include <mmusim/paging/walk.h>
#include <mmusim/regs/extensions.h>

namespace mmusim::detail {

class ModelMemory {
 public:
  static constexpr bool keeps_time = true;

  /// `caches` may be null.
  ModelMemory(TimedCaches* caches, DirectMemory& direct) : caches_(caches), direct_(direct) {}

  bool holds(const Step& step) const { return direct_.holds(step.address, step.bytes); }

  bool peek(const Step& step, u64& word) const {
    word = direct_.word_at(step.address, step.bytes);
    return true;
  }

  bool read(const Step& step, u64& word, EntryRead& read, Time& time) {
    read.source = serve({step.address, step.bytes, AccessKind::load, false}, time);
    return peek(step, word);
  }

  bool update(const Step& step, u64& seen, Time& time) {
    time.catch_up();
    peek(step, seen);
    if (direct_.swap(step.address, step.bytes, step.expected, step.desired) && caches_ == nullptr) {
      time.pass_until(direct_.cross_to_swap(step.address, step.bytes, time.now()));
    } else {
      serve({step.address, step.bytes, AccessKind::load, caches_ != nullptr}, time);
    }
    return true;
  }

  void access(const Access& access, PhysicalAddress address, unsigned bytes, Time& time) {
    serve(CacheRequest::of(access, address, bytes), time);
  }

  std::optional<BulkTerms> bulk_terms(Cycles now) const {
    const std::optional<Cycles> each = caches_ == nullptr ? direct_.uniform_time(now) : std::nullopt;
    return each ? std::optional(BulkTerms{*each, direct_.bus().width()}) : std::nullopt;
  }

  void access_in_bulk(Span<const Reference> references, const PhysicalAddress* /*physical*/) {
    direct_.bus().pass_unopposed(references.size(), 1);
  }

 private:
  MemoryLevel serve(const CacheRequest& request, Time& time) {
    const auto cross = [&](PhysicalAddress address, unsigned bytes, bool is_write) {
      time.catch_up();
      time.pass(direct_.cross(address, bytes, is_write, time.now()) - time.now());
    };
    if (caches_ != nullptr) return caches_->serve(request, time, cross);
    cross(request.address, request.bytes, request.writes);
    return MemoryLevel::memory;
  }

  TimedCaches* caches_;
  DirectMemory& direct_;
};

}  // namespace mmusim::detail
