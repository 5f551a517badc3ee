#include <mmusim/base/error.h>
#include <mmusim/hw/mmu/translator.h>

#include <fmt/core.h>

namespace mmusim {

Translator::Translator(const MmuConfig& config, PageSize page_size, const MmuState& state, Walker& walker, Stats& stats)
    : state_(state),
      walker_(walker),
      tlb_(config.tlb, page_size, stats),
      perfect_(config.perfect_tlb),
      audit_(config.audit) {}

Outcome Translator::translate(const Access& access, Attempt attempt, Timeline& time) {
  if (perfect_) {
    if (const Outcome absent = translate_perfectly(access, attempt, time); absent.fault != Fault::none) return absent;
  }
  const auto hit = look_up(access, attempt, time);
  if (hit && audit_) audit(*hit, access, time);
  const Outcome outcome = hit ? Outcome{Fault::none, *hit} : refill(access, time);
  if (outcome.fault != Fault::none) return outcome;

  const Translation& entry = outcome.translation;
  if (!permits(entry.flags, access, state_.controls())) return {Fault::protection, entry};
  if (!has(entry.flags, usage_for(access.kind))) return mark_used(entry, access, time);
  return outcome;
}

std::optional<Translation> Translator::look_up(const Access& access, Attempt attempt, Timeline& time) {
  const TlbAnswer answer = tlb_.lookup(access, state_.asid, attempt);
  time.spend(Cause::tlb_lookup, answer.latency);
  return answer.translation;
}

Outcome Translator::walk(const Access& access, WalkPurpose purpose, Timeline& time) {
  for (;;) {
    if (state_.format == nullptr) return {Fault::bad_address, {}};
    const u64 epoch = epoch_;
    Walk walk = state_.walk_for(access);
    walker_.run_to_end(*state_.format, walk, purpose, time);
    if (epoch == epoch_) return {walk.fault, walk.leaf};
  }
}

Outcome Translator::refill(const Access& access, Timeline& time) {
  const Outcome outcome = walk(access, access.is_kernel() ? WalkPurpose::kernel : WalkPurpose::miss, time);
  if (outcome.fault != Fault::none) return outcome;
  tlb_.fill(access.kind, outcome.translation);
  // The access is replayed through the TLB. One with no room for the entry leaves it the walker's answer.
  const auto replayed = look_up(access, access.is_kernel() ? Attempt::uncounted : Attempt::retry, time);
  return {Fault::none, replayed.value_or(outcome.translation)};
}

/// An entry does not remember where it came from, and may be out of date, so the table is walked again.
Outcome Translator::mark_used(const Translation& entry, const Access& access, Timeline& time) {
  const Outcome outcome = walk(access, access.is_kernel() ? WalkPurpose::kernel : WalkPurpose::usage, time);
  if (outcome.fault != Fault::none) return outcome;
  if (outcome.translation.size == entry.size) {
    tlb_.update(outcome.translation);
  } else {
    tlb_.invalidate({access.address, std::nullopt});
    tlb_.fill(access.kind, outcome.translation);
  }
  return outcome;
}

/// A perfect TLB is a real one that is filled for free just before each lookup that would miss.
Outcome Translator::translate_perfectly(const Access& access, Attempt attempt, const Timeline& time) {
  if (tlb_.holds(access, state_.asid)) return {};
  Timeline frozen = time.frozen();
  const Outcome outcome = walk(access, WalkPurpose::uncounted, frozen);
  if (outcome.fault == Fault::none) {
    tlb_.fill(access.kind, outcome.translation);
  } else {
    tlb_.count_hit(access.kind, attempt);
  }
  return outcome;
}

Outcome Translator::inspect(const Access& access, const Timeline& time) {
  Walk walk = state_.walk_for(access);
  walk.needs = PageFlags::none;
  walk.checks_permission = false;
  Timeline frozen = time.frozen();
  walker_.run_to_end(*state_.format, walk, WalkPurpose::uncounted, frozen);
  return {walk.fault, walk.leaf};
}

void Translator::invalidate(const Invalidation& which) {
  tlb_.invalidate(which);
  restart_walks();
}

void Translator::audit(const Translation& entry, const Access& access, const Timeline& time) {
  const Outcome truth = inspect(access, time);
  const bool mapped = truth.fault == Fault::none;
  const bool same_place = truth.translation.physical(access.address) == entry.physical(access.address);
  if (mapped && same_place && has(truth.translation.flags, entry.flags & ~PageFlags::global)) return;
  throw Mismatch(
      fmt::format("a {} at {:#x} used a stale TLB entry, so an invalidation is missing\n  TLB:   {}\n  table: {}",
                  name_of(access.kind), access.address.value, describe(entry),
                  mapped ? describe(truth.translation) : name_of(truth.fault)));
}

}  // namespace mmusim
