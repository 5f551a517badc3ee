#include <mmusim/hw/timestamps/translation_timing.h>

#include <mmusim/hw/mmu/second_stage.h>

namespace mmusim::detail {

TranslationTiming::TranslationTiming(const MmuConfig& config, PageSize page_size, MemoryTiming& memory, Stats& stats)
    : memory_(memory),
      stats_(stats),
      second_latency_(config.tlb.has(TlbLevel::second) ? config.tlb[TlbLevel::second].latency : Cycles{}),
      second_registers_(config.tlb.has(TlbLevel::second) ? config.tlb[TlbLevel::second].miss_registers : 0),
      walkers_(config.walker.count),
      step_latency_(config.walker.step_latency),
      page_size_(page_size),
      sizes_seen_(page_size.bytes()),
      merged_(stats.counter("walker.merged")),
      walk_cycles_(stats.counter("walker.cycles")),
      busy_cycles_(stats.counter("walker.busy_cycles")) {
  const auto add = [&](const LevelConfig& level) {
    const Cycles latency = level.array.entries > 0 ? level.latency : Cycles{};
    return &first_levels_.emplace_back(
        FirstLevel{latency, latency - std::min(latency, level.overlapped), UnitPool(level.miss_registers)});
  };
  first_[for_data] = add(config.tlb[TlbLevel::first]);
  first_[for_fetches] =
      config.tlb.has(TlbLevel::instruction) ? add(config.tlb[TlbLevel::instruction]) : first_[for_data];
  if (WalkCache(config.walker.cache_entries).exists()) walk_cache_latency_ = config.walker.cache_latency;
}

/// Function has filled the TLB at once, so a later access to the page looks like a hit. It waits for the miss.
TranslationTiming::Translated TranslationTiming::merge(VirtualAddress address, Cycles start, Translated alone) {
  for (u64 sizes = sizes_seen_; sizes != 0; sizes &= sizes - 1) {
    const auto size = PageSize::from_shift(static_cast<unsigned>(__builtin_ctzll(sizes)));
    const Arrivals::Arrival* const arrival = arrivals_.pending(key_of(address, size), alone.done);
    if (arrival == nullptr) continue;
    merged_ += arrival->is_walk ? 1 : 0;
    return {alone.done, std::max(alone.done, Arrivals::ready_for(*arrival, start)),
            arrival->is_walk ? Cause::walk : Cause::tlb_lookup, alone.done - start};
  }
  return alone;
}

TranslationTiming::Translated TranslationTiming::miss(FirstLevel& first, const Access& access,
                                                      TranslationOutcome outcome, const Touch*& next, Cycles start) {
  const Cycles pause{next->role == Touch::Role::pause ? next++->address.value : 0};
  if (outcome.miss <= MissKind::usage) {
    // The entry was there, and the table is walked only to set A or D, if at all.
    const Cycles found = start + first.hit_latency + pause;
    const Translated hit = merge(access.address, start, {found, found});
    return {hit.looked_up, walk(next, hit.done), Cause::ad_update};
  }
  if (access.kind != AccessKind::fetch) memory_.waste_lookup(start);
  Cycles time = start + first.latency;
  const unsigned held = first.registers.take(time);
  time += second_latency_;
  Translated translated{start + first.latency + second_latency_, time, Cause::walk};
  if (outcome.miss == MissKind::second_level) {
    translated = merge(access.address, start, {time, time});
    if (next->role < Touch::Role::data) translated = {time, walk(next, translated.done), Cause::ad_update};
    first.registers.give_back(held, translated.done);
  } else {
    const unsigned second_held = second_registers_.take(time);
    if (outcome.miss == MissKind::prefetched) time = await_prefetch(access.address, next, time);
    walk_cycles_ += pause.value;
    time = walk(next, time + pause);
    second_registers_.give_back(second_held, time);
    first.registers.give_back(held, time);
    // After a fill, the access is looked up again.
    if (next->role == Touch::Role::data) translated.replay = first.hit_latency;
    translated.done = time + translated.replay;
  }
  sizes_seen_ |= outcome.page_size.bytes();
  arrivals_.note(key_of(access.address, outcome.page_size), start, translated.done, translated.cause == Cause::walk);
  latest_arrival_ = std::max(latest_arrival_, translated.done);
  return translated;
}

/// A walk waits for a walker, and then makes its reads one after another.
Cycles TranslationTiming::walk(const Touch*& next, Cycles start) {
  if (next->role >= Touch::Role::data) return start;
  const unsigned walker = walkers_.take(start);
  Cycles time = start;
  const auto step_until = [&](Cycles end) {
    if (steps_ != nullptr) steps_->push_back({walker_track(walker), time, end});
    time = end;
  };
  if (walk_cache_latency_) step_until(time + *walk_cache_latency_);
  while (next->role < Touch::Role::data) {
    if (next->role == Touch::Role::walk_ahead) {
      walk_ahead(next, start);
      continue;
    }
    const bool updates = next->role == Touch::Role::table_update;
    const unsigned stage = next->stage;
    const Cycles end = memory_.serve(updates ? AccessKind::store : AccessKind::load, next, time).done +
                       (updates ? Cycles{} : step_latency_);
    if (stage != 0) count_for_stage(stage, end - time);
    step_until(end);
  }
  walkers_.give_back(walker, time);
  walk_cycles_ += (time - start).value;
  count_busy(start, time);
  return time;
}

/// Returns when a miss at `time` has its page from the prefetch buffer, and books the prefetches that it sets off.
Cycles TranslationTiming::await_prefetch(VirtualAddress address, const Touch*& next, Cycles time) {
  const Arrivals::Arrival* const arrival = prefetched_.pending(key_of(address, page_size_), time);
  const Cycles ready = arrival != nullptr ? Arrivals::ready_for(*arrival, time) : time;
  if (arrival != nullptr) ++stats_.counter("prefetch.late");
  while (next->role == Touch::Role::walk_ahead) walk_ahead(next, time);
  return ready;
}

/// The prefetcher has one walker of its own, and nobody waits for it until the page is wanted.
void TranslationTiming::walk_ahead(const Touch*& next, Cycles missed_at) {
  const VirtualAddress page{next++->address.value};
  const Cycles start = std::max(missed_at + Cycles{1}, prefetcher_free_at_);
  Cycles time = start + walk_cache_latency_.value_or(Cycles{});
  while (next->role == Touch::Role::read_ahead) time = memory_.serve(AccessKind::load, next, time).done + step_latency_;
  prefetched_.note(key_of(page, page_size_), start, time);
  prefetcher_free_at_ = time;
}

void TranslationTiming::count_for_stage(unsigned stage, Cycles taken) {
  u64*& counter = stage_cycles_.at(stage - 1);
  if (counter == nullptr) counter = &StageCounts::cycles_in(stats_, stage);
  *counter += taken.value;
}

/// Counts the part of a walk that overlaps no earlier one.
void TranslationTiming::count_busy(Cycles start, Cycles end) {
  constexpr std::size_t most_stretches = 512;  // More than a window can reach back over.
  auto after = busy_.end();
  while (after != busy_.begin() && std::prev(after)->first > end) --after;
  auto first = after;
  u64 counted = 0;
  for (; first != busy_.begin() && std::prev(first)->second >= start; --first) {
    const auto [from, until] = *std::prev(first);
    counted += (until - from).value;
    start = std::min(start, from);
    end = std::max(end, until);
  }
  busy_cycles_ += (end - start).value - counted;
  busy_.insert(busy_.erase(first, after), {start, end});
  if (busy_.size() == 2 * most_stretches) busy_.erase(busy_.begin(), busy_.begin() + most_stretches);
}

}  // namespace mmusim::detail
