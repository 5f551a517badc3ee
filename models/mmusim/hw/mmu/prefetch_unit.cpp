#include <mmusim/hw/mmu/prefetch_unit.h>

#include <algorithm>

namespace mmusim::detail {

PrefetchUnit::PrefetchUnit(const PrefetchConfig& config, PageSize page_size, ModuleContext context)
    : clock_(context.clock),
      page_size_(page_size),
      predictor_(config.kind, config.degree),
      buffer_({config.buffer_entries, config.buffer_entries, 1, TlbPolicy::fifo}),
      queue_limit_(config.buffer_entries),
      is_timed_later_(config.is_timed_later),
      filled_(context.stats.counter("prefetch.filled")),
      useful_(context.stats.counter("prefetch.useful")),
      late_(context.stats.counter("prefetch.late")),
      not_covered_(context.stats.counter("prefetch.not_covered")) {}

std::optional<Translation> PrefetchUnit::take(VirtualAddress address, Asid asid, Time& time) {
  settle(time.now());
  const auto is_wanted = [&](const Booked& walk) { return walk.page == page_size_.base(address); };
  const bool waits = !booked_.empty() && is_wanted(booked_[0]) && booked_[0].start < time.now();
  if (waits) {
    time.spend(Cause::walk, booked_[0].end + Cycles{1} - time.now());
    settle(time.now());
  }
  // A miss overtakes a prefetch that has not begun.
  booked_.erase(std::remove_if(booked_.begin(), booked_.end(), is_wanted), booked_.end());

  const auto hit = buffer_.probe(address, asid);
  late_ += waits && hit ? 1 : 0;
  ++(hit ? useful_ : not_covered_);
  if (!hit) return std::nullopt;
  buffer_.write(hit->index, std::nullopt);
  return hit->translation;
}

void PrefetchUnit::invalidate(const Invalidation& which) {
  settle(Cycles::never());
  buffer_.invalidate(which);
}

bool PrefetchUnit::holds(VirtualAddress page, Asid asid) {
  const auto brings_it = [&](const Booked& walk) {
    return walk.found && walk.found->size.base(page) == walk.found->page && walk.found->asid == asid;
  };
  return buffer_.match(page, asid).page != nullptr || std::any_of(booked_.begin(), booked_.end(), brings_it);
}

void PrefetchUnit::book(const Booked& walk) {
  if (walk.end == walk.start && !walk.found) return;
  filled_ += walk.found ? 1 : 0;
  booked_.push_back(walk);
  if (is_timed_later_) return settle(Cycles::never());
  free_at_ = walk.end;
}

/// Puts into the buffer what has been found before `now`.
void PrefetchUnit::settle(Cycles now) {
  auto walk = booked_.begin();
  for (; walk != booked_.end() && walk->end < now; ++walk) {
    if (walk->found) buffer_.refill(*walk->found);
  }
  booked_.erase(booked_.begin(), walk);
}

}  // namespace mmusim::detail
