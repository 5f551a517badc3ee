// The checker's judgement of what an MMU writes to the tables.
#include <mmusim/check/checker.h>

#include <fmt/format.h>

namespace mmusim::check {
namespace {

/// Searches one stage's tables for an entry, to find an address that it maps.
class EntrySeeker {
 public:
  using Locate = std::function<std::optional<PhysicalAddress>(PhysicalAddress table)>;

  EntrySeeker(const Evidence& evidence, Stage stage, const Satp& root, Locate locate)
      : evidence_(evidence), features_(evidence.features), stage_(stage), root_(root), locate_(std::move(locate)) {}

  std::optional<u64> address_mapped_by(PhysicalAddress entry) {
    wanted_ = entry;
    return root_.levels == 0 ? std::nullopt : seek(root_.root, root_.levels - 1, 0);
  }

 private:
  std::optional<u64> seek(PhysicalAddress named, unsigned level, u64 start) {
    const std::optional<PhysicalAddress> table = locate_(named);
    if (!table || ++tables_ > most_tables) return std::nullopt;
    const u64 bytes = features_.offset_of_entry(stage_, root_.levels, level, ~u64{0}) + features_.entry_bytes();
    const auto address_at = [&](u64 offset) {
      return start + (offset / features_.entry_bytes() << features_.span_of(level).shift());
    };
    if (wanted_ - *table < bytes) return features_.canonical(stage_, root_.levels, address_at(wanted_ - *table));
    for (u64 offset = 0; level > 0 && offset < bytes; offset += features_.entry_bytes()) {
      // An MMU can have followed only the pointers that it has read.
      for (const auto& [word, until, read] : evidence_.history.values_of(*table + offset)) {
        if (!pte::is_pointer(word.bits)) continue;
        if (const std::optional<u64> found = seek(pte::target(word.bits), level - 1, address_at(offset))) return found;
      }
    }
    return std::nullopt;
  }

  /// Tables that point at each other could otherwise take for ever.
  static constexpr u64 most_tables = 1'000'000;

  const Evidence& evidence_;
  const Features& features_;
  Stage stage_;
  Satp root_;
  Locate locate_;
  PhysicalAddress wanted_;
  u64 tables_ = 0;
};

/// One that a well-formed leaf permits.
Request harmless_request(const Space& space, u64 address, u64 leaf) {
  const AccessKind kind = (leaf & pte::readable) != 0 ? AccessKind::load : AccessKind::fetch;
  return {{VirtualAddress{address}, kind, (leaf & pte::user) != 0 ? Privilege::user : Privilege::supervisor}, space};
}

}  // namespace

/// A may be set speculatively, in any leaf that a walk can reach. D must be exact.
std::optional<Violation> Checker::judge_write(Span<const OpenRequest> open, PhysicalAddress entry, u64 word) {
  const OpenRequest first = open.empty() ? OpenRequest{latest_} : open[0];
  const u64 before = present(entry).bits;
  const auto deed = [&] {
    return fmt::format("a write of {:#x} at {:#x}, which holds {:#x}", word, entry.value, before);
  };
  const auto violation = [&](Rule rule, const char* hint = "") { return violation_of(first, deed(), {{rule}, hint}); };
  if (evidence_.features.usage != UsageScheme::update || !first.request.may_update)
    return violation(Rule::needless_write, "If the design sets A and D, set paging.ad_update to hardware");
  if ((before | (word & (pte::accessed | pte::dirty))) != word) return violation(Rule::write_not_atomic);

  const u64 bits_set = word & ~before;
  u64 allowed = 0;
  for (const OpenRequest& one : open) {
    history().note_space(one.request.space);
    allowed |= bits_allowed(one, entry, before);
    if ((bits_set & ~allowed) == 0) break;
  }
  if ((bits_set & ~allowed) != 0) allowed |= bits_allowed_ahead(entry, before);
  if ((bits_set & ~allowed) == 0) return std::nullopt;
  for (const OpenRequest& one : open) {
    const Ruling ruling = walk_now(one.request).ruling();
    if (ruling.rule < Rule::not_a_user_page && !path_.empty() && path_.back().address == entry)
      return violation_of(one, deed(), {ruling, "Its walk must fault before anything is written"});
  }
  const bool is_reached = allowed != 0 || (pte::is_leaf(before) && (before & pte::accessed) != 0);
  return violation(is_reached ? Rule::dirty_without_store : Rule::write_elsewhere);
}

u64 Checker::bits_allowed(const OpenRequest& open, PhysicalAddress entry, u64 word) const {
  u64 allowed = 0;
  Search search(evidence_, open.request, open.since);
  search.watch(entry, word);
  search.run([&](const Candidate& candidate) {
    if (candidate.standing == Standing::allowed) allowed |= candidate.walk.may_set();
    return (allowed & (open.request.access.is_store() ? pte::dirty : pte::accessed) & ~word) != 0;
  });
  return allowed;
}

/// For a walk that no request has asked for.
u64 Checker::bits_allowed_ahead(PhysicalAddress entry, u64 word) {
  if (!pte::is_leaf(word)) return 0;
  for (const auto& [space, until, read] : history().spaces()) {
    if (until < history().last_reset()) continue;
    const Space physical{{}, space.hgatp};
    const auto locate = [&](PhysicalAddress table) {
      const Request request = harmless_request(physical, table.value, pte::readable | pte::user);
      return walk_now(request).physical();
    };
    if (const auto address = EntrySeeker(evidence_, Stage::first, space.satp, locate).address_mapped_by(entry)) {
      if (const u64 bits = bits_allowed({harmless_request(space, *address, word)}, entry, word)) return bits;
    }
    const auto in_place = [](PhysicalAddress table) { return std::optional(table); };
    EntrySeeker second(evidence_, Stage::second, space.hgatp.value_or(Satp{}), in_place);
    if (const auto address = second.address_mapped_by(entry)) {
      if (const u64 bits = bits_allowed({harmless_request(physical, *address, word)}, entry, word)) return bits;
    }
  }
  return 0;
}

}  // namespace mmusim::check
