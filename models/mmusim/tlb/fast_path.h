// A TLB as bursts use it. Tlb::lookup and Tlb::fill are its plain twins.
#pragma once

#include <mmusim/tlb/tlb.h>

namespace mmusim::detail {

/// For the first attempts of a program, on a TLB whose arrays are all the C++ model.
class TlbFastPath {
 public:
  /// The entry that a lookup would find.
  struct Place {
    EntryArray* array = nullptr;
    EntryArray::Match match;
    bool in_second_level = false;

    const Translation* translation() const { return match.translation; }
  };

  explicit TlbFastPath(Tlb& tlb) : tlb_(tlb) {}

  bool is_possible() const {
    const auto is_model = [](const Tlb::Level& level) { return level.is_model(); };
    return std::all_of(tlb_.levels_.begin(), tlb_.levels_.end(), is_model);
  }

  void enter(const HitContext& context) {
    context_ = context;
    tlb_.memo_.enter(context);
  }
  void forget_known_hits() { tlb_.memo_.forget_all(); }

  /// Whether a burst can take a reference of this shape.
  bool suits(const Reference& reference) const {
    return reference.size <= context_.widest && reference.size <= tlb_.page_size_.room(reference.address);
  }

  /// Looks up the leading references that are plain first-level hits. A hit that is not known already counts as one
  /// only if `accepts(access, translation)`. `next` is where the following reference lies, if it suits.
  template <class Accepts>
  HitRun run_hits(Span<const Reference> references, PhysicalAddress* physical, Place& next, Accepts&& accepts) {
    HitRun run;
    for (;;) {
      tlb_.memo_.extend(run, references, context_.widest, physical);
      if (run.references == references.size() || !suits(references[run.references])) break;
      const Access access{references[run.references].address, references[run.references].kind, context_.privilege};
      next = locate(access);
      if (next.translation() == nullptr || next.in_second_level || next.array->is_watched(next.match.index)) break;
      if (!accepts(access, *next.translation())) break;
      tlb_.memo_.remember(access, *next.translation(), next.array->last_use(next.match.index));
    }
    if (run.references == 0) return run;
    Tlb::count_hits(*tlb_.instruction_, Attempt::first, run.fetches);
    Tlb::count_hits(*tlb_.data_, Attempt::first, run.references - run.fetches);
    return run;
  }

  /// The lookup that finds `place`. Returns its latency.
  Cycles take_hit(const Place& place, AccessKind kind) {
    Tlb::Level& first = tlb_.first_level(kind);
    place.array->use(place.match.index, true);
    if (place.in_second_level) return tlb_.copy_from_second_level(first, *place.translation(), Attempt::first).latency;
    Tlb::count_hits(first, Attempt::first, 1);
    return first.hit_latency;
  }

  /// The lookup that misses, the fill, and the retry. Returns the latency of both lookups.
  Cycles take_miss(const Access& access, const Translation& walked) {
    const Cycles missing = tlb_.count_miss(access.kind);
    Tlb::Level& first = tlb_.first_level(access.kind);
    if (tlb_.second_ != nullptr) model_for(*tlb_.second_, walked)->insert(walked);
    EntryArray* const array = model_for(first, walked);
    const unsigned index = array != nullptr ? array->insert(walked) : EntryArray::none;
    if (index == EntryArray::none) return missing + tlb_.lookup(access, context_.asid, Attempt::retry).latency;
    array->use(index, false);
    Tlb::count_hits(first, Attempt::retry, 1);
    return missing + first.hit_latency;
  }

 private:
  EntryArray* model_for(const Tlb::Level& level, const Translation& page) const {
    return level.models[tlb_.slot_for(level, page.size)];
  }

  Place locate(const Access& access) const {
    for (const Tlb::Level* level : {&tlb_.first_level(access.kind), tlb_.second_}) {
      if (level == nullptr) break;
      for (EntryArray* array : level->models) {
        if (array == nullptr) break;
        const EntryArray::Match match = array->match(access.address, context_.asid);
        if (match.translation != nullptr) return {array, match, level == tlb_.second_};
      }
    }
    return {};
  }

  Tlb& tlb_;
  HitContext context_;
};

}  // namespace mmusim::detail
