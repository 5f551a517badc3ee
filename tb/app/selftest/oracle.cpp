#include <selftest/oracle.h>

namespace mmusim::selftest {
namespace {

namespace pte = check::pte;

check::Checker checker_over(const Oracle& oracle, const Target& target, bool is_extended) {
  check::Features features;
  features.is_rv32 = target.is_rv32;
  features.svnapot = features.svpbmt = is_extended && !target.is_rv32;
  features.physical_bits = target.open_bits();
  return {features, [&oracle](PhysicalAddress entry) { return check::Word{oracle.word_at(entry)}; }};
}

void allow_fault(check::FaultKind fault, AccessKind kind, Outlook& outlook) {
  outlook.causes |= static_cast<u16>(bit(check::cause_of(fault, kind)));
  outlook.needs_pmp = outlook.needs_pmp || fault == check::FaultKind::access;
}

/// Of several ways to one place, the core may have taken any.
void allow_landing(PhysicalAddress place, const Outlook::Marks& marks, Outlook& outlook) {
  Outlook::Marks& known = outlook.landings.try_emplace(place, marks).first->second;
  known.bits &= known.entry == marks.entry ? marks.bits : 0;
}

}  // namespace

Oracle::Oracle(const Target& target, bool ignores_usage)
    : ignores_usage_(ignores_usage), checkers_{checker_over(*this, target, false), checker_over(*this, target, true)} {}

u64 Oracle::word_at(PhysicalAddress entry) const {
  const auto found = words_.find(entry);
  return found != words_.end() ? found->second : 0;
}

/// The core may remember the old value with whatever marks it may have set in it.
void Oracle::set(PhysicalAddress entry, u64 word) {
  const u64 old = word_at(entry);
  const u64 accessed = old | (pte::is_leaf(old) ? pte::accessed : 0);
  const u64 dirty = accessed | (dirtied_.count(entry) > 0 ? pte::dirty : 0);
  for (check::Checker& checker : checkers_) {
    for (const u64 held : {old, accessed, dirty}) checker.history().note_value(entry, {held});
  }
  set_before_fence(entry, word);
}

void Oracle::set_before_fence(PhysicalAddress entry, u64 word) {
  dirtied_.erase(entry);
  words_[entry] = word;
}

void Oracle::fence(const check::Fence& fence) {
  for (check::Checker& checker : checkers_) checker.history().note_fence(fence);
}

void Oracle::enter(const check::Space& space) {
  for (check::Checker& checker : checkers_) checker.history().note_space(space);
}

Outlook Oracle::outlook(const check::Request& request) const {
  Outlook outlook;
  for (const check::Checker& checker : checkers_) {
    check::Search(checker.evidence(), request, check::latest_moment).run([&](const check::Candidate& candidate) {
      add(candidate, request.access.kind, outlook);
      return false;
    });
  }
  for (const auto& [place, marks] : outlook.landings) outlook.wrong_landings.erase(place);
  return outlook;
}

void Oracle::add(const check::Candidate& candidate, AccessKind kind, Outlook& outlook) const {
  const check::Walk& walk = candidate.walk;
  const std::optional<PhysicalAddress> place = walk.physical();
  if (candidate.standing != check::Standing::allowed) {
    if (place) outlook.wrong_landings.try_emplace(*place);
    return;
  }
  const check::Leg& leg = walk.leg(check::Stage::first);
  const u64 word = leg.word.value_or(check::Word{}).bits;
  const u64 usage = pte::accessed | pte::dirty;
  if (word != 0 && (word & word_at(leg.entry) & usage) != usage) outlook.marked.emplace(leg.entry, leg.level);

  Outlook::Marks marks{leg.entry};
  if (walk.unmarked()) {
    allow_fault(check::FaultKind::page, kind, outlook);
    // An update is atomic, so it cannot succeed on a value that memory no longer holds.
    if (!ignores_usage_ && (word | pte::accessed) != (word_at(leg.entry) | pte::accessed)) {
      if (place) outlook.wrong_landings[*place] = walk.unmarked();
      return;
    }
    if (!ignores_usage_) marks.bits = kind == AccessKind::store ? usage : pte::accessed;
    if (kind == AccessKind::store) outlook.dirtied.insert(leg.entry);
  }
  if (const std::optional<check::FaultKind> fault = walk.fault()) return allow_fault(*fault, kind, outlook);
  if (place) allow_landing(*place, marks, outlook);
}

check::Ruling Oracle::rule_broken_by(const check::Request& request, const check::Answer& answer) {
  return checkers_[0].rule_broken_by(request, answer);
}

/// A may be set speculatively in any leaf that is well formed.
u64 Oracle::may_have_set(PhysicalAddress entry, unsigned level) const {
  const check::Rule rule = judge_entry(checkers_[1].evidence().features, {}, word_at(entry), level);
  if (rule != check::Rule::permitted && !is_denial_by_leaf(rule)) return 0;
  return pte::accessed | (dirtied_.count(entry) > 0 ? pte::dirty : 0);
}

}  // namespace mmusim::selftest
