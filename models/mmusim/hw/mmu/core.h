// The translation algorithm: TLB, miss, permissions, A and D. Every access takes it, over whichever memory.
#pragma once

#include <mmusim/hw/mmu/coalescing.h>
#include <mmusim/hw/mmu/parts.h>
#include <mmusim/hw/mmu/timed_walk.h>

namespace mmusim::detail {

/// A `Memory` has these for the entry that a step names. Each but the first is false on a bus error.
///   holds(step)                    Whether it can reach the entry, which otherwise goes over the socket.
///   peek(step, word)               Reads it in no time.
///   read(step, word, read, time)   Reads it.
///   update(step, seen, time)       Compares and swaps it.
template <class Memory>
class MmuCore {
 public:
  MmuCore(MmuParts& parts, Memory& memory) : parts_(parts), state_(parts.state), tlb_(parts.tlb), memory_(memory) {}

  /// It may wait, and it may fault.
  Outcome translate(const Access& access, Attempt attempt, Time& time) {
    Outcome outcome;
    if (!look_up(access, attempt, time, outcome)) refill(access, attempt, time, outcome);
    if (outcome.fault == Fault::none && !is_ready_for(outcome.translation.flags, access, state_.controls()))
      make_ready(access, time, outcome);
    return outcome;
  }

 private:
  /// False on a miss.
  bool look_up(const Access& access, Attempt attempt, Time& time, Outcome& outcome) {
    const Tlb::Found found = tlb_.find(access, state_.asid, attempt);
    if (found.translation == nullptr && parts_.is_perfect) return hide_miss(access, attempt, time, outcome);
    if (!pay_for(found, access, attempt, time)) return false;
    outcome.translation = *found.translation;
    outcome.miss = found.in_second_level ? MissKind::second_level : MissKind::none;
    parts_.report_use(outcome.translation, access);
    return true;
  }

  /// Spends a lookup's time, and counts it if it has missed, in which case this is false.
  bool pay_for(const Tlb::Found& found, const Access& access, Attempt attempt, Time& time) {
    const bool hits = found.translation != nullptr;
    const Cycles start = time.now();
    time.spend(Cause::tlb_lookup, hits ? found.latency : tlb_.count_miss(access.kind, attempt));
    time.report(parts_.events, [&] {
      return event::Lookup{time.since(start), access, attempt == Attempt::first,
                           hits ? std::optional(*found.translation) : std::nullopt, found.in_second_level};
    });
    return hits;
  }

  /// A perfect TLB is a real one that is filled for free. It still misses if all its entries are wired.
  [[gnu::noinline]] bool hide_miss(const Access& access, Attempt attempt, Time& time, Outcome& outcome) {
    Walk walk = state_.walk_for(access);
    parts_.walker.run_untimed(state_, walk);
    conclude(walk, outcome);
    outcome.miss = MissKind::none;
    if (outcome.fault != Fault::none) {
      tlb_.count_hit(access.kind, attempt);
      return true;
    }
    tlb_.fill(access.kind, outcome.translation);
    return pay_for(tlb_.find(access, state_.asid, attempt), access, attempt, time);
  }

  void refill(const Access& access, Attempt attempt, Time& time, Outcome& outcome) {
    const u64 fills = parts_.fills;
    if (state_.refills_by_software()) {
      outcome = {{}, Fault::refill, MissKind::refill};
    } else if (parts_.prefetcher && attempt == Attempt::first) {
      consult_prefetcher(access, time, outcome);
    } else {
      walk(access, WalkPurpose::miss, time, outcome);
    }
    if (outcome.fault != Fault::none) return;

    // Another walk may have brought the page in while this one waited, and it must not be held twice.
    if (fills != parts_.fills && tlb_.holds(access, state_.asid)) {
      tlb_.update(outcome.translation);
    } else {
      parts_.fill(access.kind, outcome.translation, time);
    }
    // The access is replayed through the TLB. One with no room for the entry leaves it the walker's answer.
    const Attempt replay = access.counts_apart() ? Attempt::uncounted : Attempt::retry;
    const Tlb::Found found = tlb_.find(access, state_.asid, replay);
    if (pay_for(found, access, replay, time)) outcome.translation = *found.translation;
  }

  /// For an entry that denies the access, or lacks A or D. It does not remember where it came from, and may be out of
  /// date, so hardware walks the table again. Over two stages it does not even know which of them denies.
  [[gnu::noinline]] void make_ready(const Access& access, Time& time, Outcome& outcome) {
    const bool walks_on_denial = state_.traits().walks_again_on_denial || state_.host.format != nullptr;
    if (!permits(outcome.translation.flags, access, state_.controls()) && !walks_on_denial) {
      outcome.fault = Fault::protection;
    } else if (state_.keeps_usage_in_tlb()) {
      outcome.translation.flags |= usage_for(access.kind);
      tlb_.update(outcome.translation);
    } else if (state_.refills_by_software() && !parts_.is_perfect) {
      outcome.fault = Fault::usage;
    } else {
      walk_again(access, time, outcome);
    }
  }

  void walk_again(const Access& access, Time& time, Outcome& outcome) {
    const PageSize size = outcome.translation.size;
    const MissKind miss = std::max(outcome.miss, MissKind::usage);
    walk(access, WalkPurpose::usage, time, outcome);
    outcome.miss = miss;
    if (outcome.fault != Fault::none) return;
    if (outcome.translation.size == size) return tlb_.update(outcome.translation);
    tlb_.invalidate(state_.within_guest({access.address, std::nullopt}));
    tlb_.fill(access.kind, outcome.translation);
  }

  /// Finds a leaf that is ready for the access. An invalidation meanwhile makes it start again.
  void walk(const Access& access, WalkPurpose purpose, Time& time, Outcome& outcome) {
    if (access.counts_apart()) purpose = WalkPurpose::kernel;
    while (state_.format != nullptr) {
      const u64 epoch = state_.epoch;
      Walk walk = state_.walk_for(access);
      if (state_.table_window == 0 || walk.root.system) {
        parts_.walker.run(state_, walk, purpose, memory_, time);
      } else {
        outcome.table_fault = walk_through_window(walk, purpose, time);
      }
      if (epoch != state_.epoch) continue;
      const u64 neighbours = conclude(walk, outcome);
      if (neighbours > 0 && purpose == WalkPurpose::miss) *parts_.coalesced += neighbours;
      return;
    }
    outcome = {{}, Fault::bad_address, MissKind::walk};
  }

  /// Returns how many further pages the entry stands for.
  unsigned conclude(const Walk& walk, Outcome& outcome) {
    outcome.translation = walk.leaf;
    outcome.fault = walk.fault;
    outcome.miss = MissKind::walk;
    if (walk.stage == 2) outcome.guest_physical = walk.guest_physical;
    if (parts_.coalesced == nullptr || walk.fault != Fault::none || walk.leaf.size != tlb_.page_size()) return 0;
    outcome.translation.run = find_run(parts_, walk, memory_);
    return static_cast<unsigned>(__builtin_popcount(outcome.translation.run)) - 1;
  }

  /// Where tables lie in virtual memory. Returns the address of an entry, if that is what has faulted.
  [[gnu::noinline]] std::optional<VirtualAddress> walk_through_window(Walk& walk, WalkPurpose purpose, Time& time) {
    std::optional<VirtualAddress> unreached;
    const Walker::TableAccess reach = [&](PhysicalAddress entry) {
      const Access read{VirtualAddress{entry.value + state_.table_window}, AccessKind::load, Privilege::supervisor};
      if (translate(read, Attempt::kernel, time).fault != Fault::none) unreached = read.address;
      return !unreached;
    };
    parts_.walker.run(state_, walk, purpose, memory_, time, &reach);
    return unreached;
  }

  /// The miss's own walk goes first, so that it gains nothing from the prefetches that it sets off.
  [[gnu::noinline]] void consult_prefetcher(const Access& access, Time& time, Outcome& outcome) {
    const Cycles start = time.now();
    if (const std::optional<Translation> prefetched = parts_.prefetcher->take(access.address, state_.asid, time)) {
      parts_.report_use(*prefetched, access);
      time.report(parts_.events, [&] { return event::PrefetchHit{time.since(start)}; });
      outcome = {*prefetched, Fault::none, MissKind::prefetched};
    } else {
      walk(access, WalkPurpose::miss, time, outcome);
    }
    parts_.prefetcher->predict(access.address, state_.asid, start, [&](VirtualAddress page, Time& ahead) {
      const bool is_found =
          outcome.fault == Fault::none && outcome.translation.size.base(page) == outcome.translation.page;
      return is_found ? std::nullopt : walk_ahead({page, access.kind}, ahead);
    });
  }

  std::optional<Translation> walk_ahead(const Access& access, Time& time) {
    if (state_.format == nullptr || state_.is_kernels(access.address) || tlb_.holds(access, state_.asid))
      return std::nullopt;
    Walk walk = state_.walk_for(access);
    walk.needs = PageFlags::none;
    walk.checks_permission = false;
    parts_.walker.run(state_, walk, WalkPurpose::prefetch, memory_, time);
    return walk.fault == Fault::none ? std::optional(walk.leaf) : std::nullopt;
  }

  MmuParts& parts_;
  const MmuState& state_;
  Tlb& tlb_;
  Memory& memory_;
};

}  // namespace mmusim::detail
