#include <mmusim/hw/memory/model_memory.h>
#include <mmusim/hw/mmu/bursts.h>
#include <mmusim/hw/mmu/core.h>
#include <mmusim/hw/timestamps/access_log.h>

namespace mmusim::detail {
namespace {

/// Beside what the core needs, its `Memory` has these for the translated accesses:
///   access(access, physical, bytes, time)
///   bulk_terms(now)                        If it need not see when each is made,
///   access_in_bulk(references, physical)   this takes them on those terms.
///   keeps_time                             False if it only notes them, and so needs all their addresses.
///   open(now, due), close()                Otherwise these enclose a burst.
template <class Memory>
class BurstRunnerOver final : public BurstRunner {
 public:
  BurstRunnerOver(MmuParts& parts, Memory& memory)
      : parts_(parts), tlb_(parts.tlb), memory_(memory), core_(parts, memory, result_.outcome) {}

  [[gnu::flatten]] BurstResult& run(const Burst& burst) override {
    start(burst);
    Time time(burst.time);
    const Cycles due = Memory::keeps_time ? time.horizon() : Cycles::never();
    if constexpr (Memory::keeps_time) memory_.open(time.now(), due);
    const Span<const Reference> all = burst.references.first(Batch::capacity);
    const bool is_translated = burst.origin != Origin::hart_untranslated;
    do {
      const Span<const Reference> left = all.from(result_.run.references);
      if (is_translated && tlb_.memo().knows(left[0]) && take_hits(left, burst, due, time)) continue;
      result_.next = take_one(left[0], burst, time);
    } while (result_.next == BurstResult::Next::waits && result_.run.references < all.size() && time.now() < due &&
             next_miss_ != misses_.data() + most_misses);
    if constexpr (Memory::keeps_time) memory_.close();
    if (parts_.history != nullptr) parts_.history->accessed({addresses_.data(), result_.run.references});
    result_.misses = {misses_.data(), static_cast<std::size_t>(next_miss_ - misses_.data())};
    return result_;
  }

 private:
  static constexpr std::size_t most_misses = 256;  ///< So that they are still in the host's cache for the listeners.

  [[gnu::noinline]] void start(const Burst& burst) {
    const EventHub& events = parts_.events;
    if (burst.origin != Origin::hart_untranslated)
      tlb_.memo().enter({parts_.state.asid, parts_.state.controls, burst.privilege});
    if (burst.follows_trap && events.is_heard<event::CachedUse>()) tlb_.memo().forget_all();
    if (!Memory::keeps_time || parts_.history != nullptr || events.is_heard<event::Burst>())
      addresses_.resize(Batch::capacity);
    result_.run = {};
    result_.next = BurstResult::Next::waits;
    next_miss_ = misses_.data();
    result_.physical = addresses_.data();
  }

  static Cycles issue_time(const Burst& burst, HitRun run) {
    return burst.instruction * (burst.only_fetches_are_instructions ? run.fetches : run.references);
  }

  /// Null if nobody needs them.
  PhysicalAddress* next_address() { return addresses_.empty() ? nullptr : &addresses_[result_.run.references]; }

  /// False if it has taken none.
  [[gnu::noinline, gnu::flatten]] bool take_hits(Span<const Reference> references, const Burst& burst, Cycles due,
                                                 Time& time) {
    const std::optional<BulkTerms> terms = memory_.bulk_terms(time.now());
    const HitRun hits =
        terms ? take_in_bulk(references, burst, *terms, due, time) : take_in_turn(references, burst, due, time);
    time.charge(Cause::execute, issue_time(burst, hits));
    time.charge(Cause::tlb_lookup, tlb_.latency_of(hits));
    time.charge(Cause::memory);
    tlb_.count_hits(hits);
    result_.run += hits;
    return hits.references > 0;
  }

  /// Only those that are sure to be over before anything else is due.
  HitRun take_in_bulk(Span<const Reference> references, const Burst& burst, BulkTerms terms, Cycles due, Time& time) {
    const Cycles worst = burst.instruction + tlb_.worst_hit_latency() + terms.each;
    const Cycles room = due.since(time.now() + Cycles{1});
    if (worst * references.size() > room) references = references.first(room.value / worst.value);
    const HitRun hits = tlb_.memo().take_all(references, terms.widest, next_address());
    memory_.access_in_bulk(references.first(hits.references), next_address());
    time.pass(issue_time(burst, hits) + tlb_.latency_of(hits) + terms.each * hits.references);
    return hits;
  }

  HitRun take_in_turn(Span<const Reference> references, const Burst& burst, Cycles due, Time& time) {
    const auto lead_of = [&](HitRun one) { return issue_time(burst, one) + tlb_.latency_of(one); };
    const std::array<Cycles, 3> leads{lead_of({1, 1}), lead_of({1, 0}), lead_of({1, 0})};  // By AccessKind.
    const Privilege privilege = burst.privilege;
    PhysicalAddress* noted = next_address();
    return tlb_.memo().take(references, Reference::max_size, [&](const Reference& reference, PhysicalAddress physical) {
      if (noted != nullptr) *noted++ = physical;
      time.pass(leads[raw(reference.kind)]);
      memory_.access({reference.address, reference.kind, privilege}, physical, reference.size, time);
      return time.now() < due;
    });
  }

  BurstResult::Next take_one(const Reference& reference, const Burst& burst, Time& time) {
    const Access access{reference.address, reference.kind, burst.privilege, burst.origin};
    if (reference.size > tlb_.page_size().room(access.address) || must_be_announced(access, burst))
      return BurstResult::Next::needs_payload;
    time.spend(Cause::execute, issue_time(burst, HitRun::of(reference)));
    if (access.origin == Origin::hart_untranslated)
      return complete(reference, access, PhysicalAddress{access.address.value}, time);
    const Cycles start = time.now();
    try {
      const Answer answer = core_.translate(access, Attempt::first, time);
      if (answer.fault != Fault::none) return raise(access, answer, start, time);
      const PhysicalAddress physical = answer.page->physical(access.address);
      if (answer.miss == MissKind::none) {
        tlb_.learn_hit(access, parts_.state.asid, parts_.state.controls);
      } else {
        note_miss(answer.miss, time.now() - start, answer.page->size);
      }
      return complete(reference, access, physical, time);
    } catch (const Error&) {
      result_.error = std::current_exception();
      result_.attempted_at = start;
      return BurstResult::Next::threw;
    }
  }

  bool must_be_announced(const Access& access, const Burst& burst) {
    return burst.announced != nullptr && !burst.announced->has(tlb_.page_size().number(access.address)) &&
           !is_held(access);
  }

  [[gnu::noinline]] bool is_held(const Access& access) { return tlb_.is_sure_to_hold(access, parts_.state.asid); }

  void note_miss(MissKind kind, Cycles latency, PageSize size) {
    remake(*next_miss_++, result_.run.references, kind, latency, size);
  }

  [[gnu::noinline]] BurstResult::Next raise(const Access& access, Answer answer, Cycles start, const Time& time) {
    note_miss(answer.miss, time.now() - start, tlb_.page_size());
    result_.attempted_at = start;
    parts_.raise(result_.outcome, access);
    return BurstResult::Next::faulted;
  }

  BurstResult::Next complete(const Reference& reference, const Access& access, PhysicalAddress physical, Time& time) {
    if (PhysicalAddress* const noted = next_address()) *noted = physical;
    memory_.access(access, physical, reference.size, time);
    time.charge(Cause::memory);
    result_.run += HitRun::of(reference);
    return BurstResult::Next::waits;
  }

  MmuParts& parts_;
  Tlb& tlb_;
  Memory& memory_;
  BurstResult result_;
  MmuCore<Memory> core_;
  std::vector<PhysicalAddress> addresses_;
  std::vector<BurstMiss> misses_ = std::vector<BurstMiss>(most_misses);
  BurstMiss* next_miss_ = nullptr;
};

}  // namespace

std::unique_ptr<BurstRunner> make_burst_runner(MmuParts& parts, ModelMemory& memory) {
  return std::make_unique<BurstRunnerOver<ModelMemory>>(parts, memory);
}

std::unique_ptr<BurstRunner> make_burst_runner(MmuParts& parts, AccessLog& memory) {
  return std::make_unique<BurstRunnerOver<AccessLog>>(parts, memory);
}

}  // namespace mmusim::detail
