#include <mmusim/hw/mmu/misses/hardware_walk.h>
#include <mmusim/hw/mmu/translator.h>

namespace mmusim {

Translator::Translator(const MmuConfig& config, PageSize page_size, MmuState& state, Walker& walker,
                       ModuleContext context)
    : state_(state),
      walker_(walker),
      clock_(context.clock),
      events_(context.stats.events()),
      tlb_(config.tlb, page_size, context.stats),
      misses_(config, state, walker, *this, context) {}

Outcome Translator::translate(const Access& access, Attempt attempt, Timeline& time) {
  Outcome outcome;
  if (!look_up(access, attempt, time, outcome)) outcome = refill(access, attempt, false, time);
  if (!is_ready_for(outcome.translation.flags, access, state_.controls())) outcome = finish(outcome, access, time);
  return outcome;
}

std::optional<Outcome> Translator::search(const Access& access, Attempt attempt, Timeline& time) {
  Outcome outcome;
  return look_up(access, attempt, time, outcome) ? std::optional(outcome) : std::nullopt;
}

Outcome Translator::refill(const Access& access, Attempt attempt, bool speculative, Timeline& time) {
  const u64 fills = fills_;
  Outcome outcome = misses_.current().resolve({access, attempt, speculative}, time);
  if (outcome.fault != Fault::none) return outcome;
  // Another walk may have brought the page in while this one waited, and it must not be held twice.
  if (fills != fills_ && tlb_.holds(access, state_.asid)) {
    tlb_.update(outcome.translation);
  } else {
    fill(access.kind, outcome.translation, time);
  }
  // The access is replayed through the TLB. One with no room for the entry leaves it the walker's answer.
  const Attempt replay = access.counts_apart() ? Attempt::uncounted : Attempt::retry;
  outcome.translation = look_up_again(access, replay, time).value_or(outcome.translation);
  return outcome;
}

Outcome Translator::finish(const Outcome& found, const Access& access, Timeline& time) {
  const PageFlags flags = found.translation.flags;
  if (found.fault != Fault::none || is_ready_for(flags, access, state_.controls())) return found;
  // An entry over two stages does not remember which of them it is that denies.
  const bool walks_again = state_.traits().walks_again_on_denial || state_.host.format != nullptr;
  if (!permits(flags, access, state_.controls()) && !walks_again)
    return {found.translation, Fault::protection, found.miss};
  return misses_.current().mark_used(found, access, time);
}

/// False on a miss.
inline bool Translator::look_up(const Access& access, Attempt attempt, Timeline& time, Outcome& outcome) {
  const Tlb::Found found = tlb_.find(access, state_.asid, attempt);
  if (found.translation == nullptr) return look_up_after_miss(access, attempt, time, outcome);
  outcome.translation = *found.translation;
  outcome.miss = found.in_second_level ? MissKind::second_level : MissKind::none;
  spend_on_lookup(access, attempt, found, time);
  report_use(outcome.translation, access);
  return true;
}

/// The miss counts, unless the handler hides it.
bool Translator::look_up_after_miss(const Access& access, Attempt attempt, Timeline& time, Outcome& outcome) {
  const std::optional<Outcome> hidden = misses_.current().hide(access, time);
  if (!hidden) {
    spend_on_lookup(access, attempt, {nullptr, tlb_.count_miss(access.kind, attempt)}, time);
    return false;
  }
  outcome = *hidden;
  if (outcome.fault != Fault::none) {
    tlb_.count_hit(access.kind, attempt);
    return true;
  }
  tlb_.fill(access.kind, outcome.translation);
  return look_up_again(access, attempt, time).has_value();
}

std::optional<Translation> Translator::look_up_again(const Access& access, Attempt attempt, Timeline& time) {
  const TlbAnswer answer = tlb_.lookup(access, state_.asid, attempt);
  spend_on_lookup(access, attempt,
                  {answer.translation ? &*answer.translation : nullptr, answer.latency, answer.from_second_level},
                  time);
  return answer.translation;
}

inline void Translator::spend_on_lookup(const Access& access, Attempt attempt, const Tlb::Found& found,
                                        Timeline& time) {
  time.spend(Cause::tlb_lookup, found.latency);
  time.report(events_, [&] {
    const auto hit = found.translation != nullptr ? std::optional(*found.translation) : std::nullopt;
    return event::Lookup{time.since(time.now() - found.latency), access, attempt == Attempt::first, hit,
                         hit && found.in_second_level};
  });
}

void Translator::fill(AccessKind kind, const Translation& translation, const Timeline& time) {
  ++fills_;
  if (!events_.is_heard<event::Fill>()) return tlb_.fill(kind, translation);
  const TlbFill done = tlb_.fill_and_observe(kind, translation);
  time.report(events_, [&] { return event::Fill{time.since(time.now()), translation, done.index, done.evicted}; });
}

Outcome Translator::inspect(const Access& access, const Timeline& time) {
  Walk walk = state_.walk_for(access);
  walk.needs = PageFlags::none;
  walk.checks_permission = false;
  walk.only_looks = true;
  Timeline frozen = time.frozen();
  return walker_.run(state_, walk, WalkPurpose::uncounted, frozen);
}

event::CachedUse Translator::compare_with_tables(const Translation& cached, const Access& access) {
  sc_core::sc_time unused;
  // Where instructions and data have descriptors of their own, the one for data is always there.
  const Outcome truth =
      inspect({access.address, AccessKind::load, access.privilege}, Timeline(clock_, unused, nullptr));
  const PageSize guests = cached.splinter_of != 0 ? PageSize::from_shift(cached.splinter_of) : cached.size;
  const bool is_in_run =
      state_.format->geometry().contiguous_size == guests ||
      (truth.host_page_size && state_.host.format->geometry().contiguous_size == truth.host_page_size);
  return {access, cached, truth.translation, truth.fault, state_.keeps_usage_in_tlb() || is_in_run};
}

void Translator::invalidate(const Invalidation& which) {
  const bool widens = state_.traits().page_invalidation_empties_walk_caches;
  const std::optional<u64> dropped = events_.is_heard<event::Fence>() ? tlb_.dropped() : std::nullopt;
  tlb_.invalidate(which);
  walker_.invalidate(widens ? Invalidation{std::nullopt, which.asid, which.guest} : which);
  misses_.invalidate(which);
  ++state_.epoch;
  events_.report([&] {
    return event::Fence{which, dropped ? std::optional(tlb_.dropped() != dropped) : std::nullopt};
  });
}

/// An entry over both stages does not remember a guest's physical address, so all of that guest's go.
void Translator::invalidate_host(std::optional<PhysicalAddress> guest_physical) {
  const auto address = guest_physical ? std::optional(VirtualAddress{guest_physical->value}) : std::nullopt;
  walker_.invalidate_host({address, state_.host.tag});
  invalidate(state_.within_guest({}));
}

void Translator::forget_after_fault(const Access& access, std::optional<PhysicalAddress> guest_physical) {
  if (guest_physical && state_.host.format->geometry().traits.faults_invalidate)
    walker_.invalidate_host({VirtualAddress{guest_physical->value}, state_.host.tag});
  if (!state_.traits().faults_invalidate || state_.refills_by_software()) return;
  const std::optional<Translation> held = tlb_.peek(access, state_.asid);
  const Invalidation which{access.address, held && held->is_global() ? std::nullopt : std::optional(state_.asid),
                           state_.host.tag};
  tlb_.drop(which);
  walker_.invalidate(which);
  misses_.invalidate(which);
}

}  // namespace mmusim
