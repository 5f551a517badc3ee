// The translation algorithm: TLB, miss, permissions, A and D. Every access takes it, over whichever memory.
#pragma once

#include <mmusim/hw/mmu/walks.h>

namespace mmusim::detail {

/// What has come of an access. `page` is valid until the MMU is next used.
struct Answer {
  const Translation* page = nullptr;
  Fault fault = Fault::none;
  MissKind miss = MissKind::none;
};

/// A `Memory` has these for the entry that a step names. Each but the first is false on a bus error.
///   holds(step)                    Whether it can reach the entry, which otherwise goes over the socket.
///   peek(step, word)               Reads it in no time.
///   read(step, word, read, time)   Reads it.
///   update(step, seen, time)       Compares and swaps it.
/// Unless it `reports_steps`, nobody may be listening for those, and no other thread may be using the MMU.
///
/// A plain miss is compiled as one function, whose walk stays in registers. What is rare is kept out of line.
template <class Memory>
class MmuCore {
 public:
  /// It works in `kept`, which holds the whole of any answer that is a fault.
  MmuCore(MmuParts& parts, Memory& memory, Outcome& kept)
      : parts_(parts), state_(parts.state), tlb_(parts.tlb), walks_(parts, memory), kept_(kept) {}

  /// It may wait, and it may fault.
  Answer translate(const Access& access, Attempt attempt, Time& time) {
    const Tlb::Found found = tlb_.find(access, state_.asid, attempt);
    if (found.translation == nullptr) return miss(access, attempt, time);
    pay_for(found, access, attempt, time);
    parts_.report_use(*found.translation, access);
    const Answer hit{found.translation, Fault::none, found.in_second_level ? MissKind::second_level : MissKind::none};
    return is_ready_for(hit.page->flags, access, state_.controls) ? hit : make_ready(access, attempt, time, hit);
  }

 private:
  static bool is_programs(Attempt attempt) { return attempt == Attempt::first || attempt == Attempt::retry; }
  static WalkPurpose for_miss(Attempt attempt) {
    return is_programs(attempt) ? WalkPurpose::miss : WalkPurpose::kernel;
  }

  Answer kept() const { return {&kept_.translation, kept_.fault, kept_.miss}; }

  [[gnu::noinline]] Answer fail(Fault fault, MissKind miss, const Translation& page = {}) {
    kept_ = {page, fault, miss};
    return kept();
  }

  /// Spends a lookup's time, and counts it if it has missed.
  void pay_for(const Tlb::Found& found, const Access& access, Attempt attempt, Time& time) {
    const bool hits = found.translation != nullptr;
    const Cycles start = time.now();
    time.spend(Cause::tlb_lookup, hits ? found.latency : tlb_.count_miss(access.kind, attempt));
    if constexpr (Memory::reports_steps) {
      parts_.events.report([&] {
        return event::Lookup{time.since(start), access, attempt == Attempt::first,
                             hits ? std::optional(*found.translation) : std::nullopt, found.in_second_level};
      });
    }
  }

  Answer miss(const Access& access, Attempt attempt, Time& time) {
    if (Memory::reports_steps || !state_.has_plain_walks || !parts_.has_plain_misses)
      return miss_anyhow(access, attempt, time);
    pay_for({}, access, attempt, time);
    return state_.known_format.visit([&](const auto& format) {
      Walk walk;
      walks_.run(format, walk, access, for_miss(attempt), time);
      return walk.fault != Fault::none ? fail(walk.fault, MissKind::walk)
                                       : fill(access, attempt, walk.leaf, MissKind::walk, time);
    });
  }

  [[gnu::noinline, gnu::flatten]] Answer miss_anyhow(const Access& access, Attempt attempt, Time& time) {
    if (!parts_.is_perfect) {
      pay_for({}, access, attempt, time);
    } else if (hide_miss(access, attempt, time)) {
      kept_.miss = MissKind::none;
      return kept();
    }
    if (state_.refills_by_software()) return fail(Fault::refill, MissKind::refill);
    const u64 fills = parts_.fills;
    if (parts_.prefetcher && attempt == Attempt::first) {
      consult_prefetcher(access, time);
    } else {
      walk(access, for_miss(attempt), time, kept_);
    }
    if (kept_.fault != Fault::none) return kept();
    const Answer filled = fill(access, attempt, kept_.translation, kept_.miss, time, fills != parts_.fills);
    return is_ready_for(filled.page->flags, access, state_.controls) ? filled
                                                                     : make_ready(access, attempt, time, filled);
  }

  /// A perfect TLB is a real one that is filled for free. False if it misses still, as when all its entries are wired.
  [[gnu::noinline]] bool hide_miss(const Access& access, Attempt attempt, Time& time) {
    walks_.run_untimed(access, kept_);
    if (kept_.fault != Fault::none) {
      tlb_.count_hit(access.kind, attempt);
      return true;
    }
    tlb_.fill(access.kind, kept_.translation);
    const Tlb::Found found = tlb_.find(access, state_.asid, attempt);
    pay_for(found, access, attempt, time);
    return found.translation != nullptr;
  }

  /// The access is then replayed through the TLB. One with no room for the entry leaves it the walker's answer.
  Answer fill(const Access& access, Attempt attempt, const Translation& walked, MissKind miss, Time& time,
              bool has_raced = false) {
    const Attempt replay = is_programs(attempt) ? Attempt::retry : Attempt::uncounted;
    if constexpr (Memory::reports_steps) {
      // Another walk may have brought the page in while this one waited, and it must not be held twice.
      if (has_raced && tlb_.holds(access, state_.asid)) {
        tlb_.update(walked);
      } else {
        parts_.fill(access.kind, walked, time.since(time.now()));
      }
    } else if (const Tlb::Place place = tlb_.fill(access.kind, walked); place.array != nullptr) {
      time.spend(Cause::tlb_lookup, tlb_.hit_at(place, access.kind, replay));
      return {&place.array->page_at(place.index, access.address), Fault::none, miss};
    }
    copy_by_fields(kept_.translation, walked);
    return {search_again(access, replay, time), Fault::none, miss};
  }

  [[gnu::noinline]] const Translation* search_again(const Access& access, Attempt replay, Time& time) {
    const Tlb::Found found = tlb_.find(access, state_.asid, replay);
    pay_for(found, access, replay, time);
    return found.translation != nullptr ? found.translation : &kept_.translation;
  }

  /// For an entry that denies the access, or lacks A or D. It does not remember where it came from, and may be out of
  /// date, so hardware walks the table again. Over two stages it does not even know which of them denies.
  [[gnu::noinline]] Answer make_ready(const Access& access, Attempt attempt, Time& time, Answer found) {
    const Translation held = *found.page;
    const bool walks_on_denial = state_.traits().walks_again_on_denial || state_.host.format != nullptr;
    if (!permits(held.flags, access, state_.controls) && !walks_on_denial)
      return fail(Fault::protection, found.miss, held);
    if (state_.keeps_usage_in_tlb()) {
      kept_ = {held, Fault::none, found.miss};
      kept_.translation.flags |= usage_for(access.kind);
      tlb_.update(kept_.translation);
      return kept();
    }
    if (state_.refills_by_software() && !parts_.is_perfect) return fail(Fault::usage, found.miss, held);

    walk(access, is_programs(attempt) ? WalkPurpose::usage : WalkPurpose::kernel, time, kept_);
    kept_.miss = std::max(found.miss, MissKind::usage);
    if (kept_.fault != Fault::none) return kept();
    if (kept_.translation.size == held.size) {
      tlb_.update(kept_.translation);
    } else {
      tlb_.invalidate(state_.within_guest({access.address, std::nullopt}));
      tlb_.fill(access.kind, kept_.translation);
    }
    return kept();
  }

  /// Where tables lie in virtual memory, the address of each entry is translated before it is read.
  [[gnu::noinline]] void walk(const Access& access, WalkPurpose purpose, Time& time, Outcome& outcome) {
    walks_.run_anyhow(access, purpose, time, outcome, [&](VirtualAddress entry) {
      return translate({entry, AccessKind::load, Privilege::supervisor}, Attempt::kernel, time).fault == Fault::none;
    });
  }

  /// The miss's own walk goes first, so that it gains nothing from the prefetches that it sets off.
  [[gnu::noinline]] void consult_prefetcher(const Access& access, Time& time) {
    const Cycles start = time.now();
    if (const std::optional<Translation> prefetched = parts_.prefetcher->take(access.address, state_.asid, time)) {
      parts_.report_use(*prefetched, access);
      parts_.events.report([&] { return event::PrefetchHit{time.since(start)}; });
      kept_ = {*prefetched, Fault::none, MissKind::prefetched};
    } else {
      walk(access, WalkPurpose::miss, time, kept_);
    }
    const Translation& own = kept_.translation;
    parts_.prefetcher->predict(access.address, state_.asid, start, [&](VirtualAddress page, Time& ahead) {
      const Access next{page, access.kind};
      const bool is_own = kept_.fault == Fault::none && own.size.base(page) == own.page;
      if (is_own || state_.is_kernels(page) || tlb_.holds(next, state_.asid)) return std::optional<Translation>();
      Outcome walked;
      walk(next, WalkPurpose::prefetch, ahead, walked);
      return walked.fault == Fault::none ? std::optional(walked.translation) : std::nullopt;
    });
  }

  MmuParts& parts_;
  const MmuState& state_;
  Tlb& tlb_;
  Walks<Memory> walks_;
  Outcome& kept_;
};

}  // namespace mmusim::detail
