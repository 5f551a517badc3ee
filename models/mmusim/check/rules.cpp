#include <mmusim/check/rules.h>

#include <array>

namespace mmusim::check {
namespace {

/// In how many stages a rule can be broken, under a name for each.
enum class Names : u8 { none, one, two };

struct RuleText {
  const char* name;
  Names names;
  const char* sentence;
};

constexpr std::array<RuleText, raw(Rule::stopped) + 1> rule_texts{{
    {"not_canonical", Names::two,
     "an address faults unless its upper bits all equal its highest translated bit, or in the G-stage are all zero"},
    {"invalid", Names::two, "an entry with V clear faults"},
    {"write_without_read", Names::two, "an entry with W set and R clear faults"},
    {"reserved_bits", Names::two, "an entry with a reserved bit or encoding faults"},
    {"pointer_with_flags", Names::two, "a pointer with D, A or U set faults"},
    {"pointer_at_last_level", Names::two, "a pointer in the last level faults"},
    {"misaligned_superpage", Names::two, "a superpage faults unless the low bits of its PPN are clear"},
    {"not_a_user_page", Names::two, "user mode, and every access in the G-stage, faults on a page with U clear"},
    {"supervisor_fetch", Names::one, "a supervisor fetch faults on a page with U set, whatever SUM is"},
    {"sum_clear", Names::one, "supervisor mode faults on a page with U set unless SUM is set"},
    {"not_readable", Names::two, "a load needs R, or X and MXR, and a read of a guest's table needs R"},
    {"not_writable", Names::two, "a store needs W"},
    {"not_executable", Names::two, "a fetch or an HLVX needs X"},
    {"accessed_clear", Names::two, "no access goes ahead until A is set in memory"},
    {"dirty_clear", Names::two, "no store goes ahead until D is set in memory"},
    {"table_unreadable", Names::one, "an error of memory during a walk is an access fault"},
    {"table_denied", Names::one, "a walk's read or write that PMP forbids is an access fault"},
    {"beyond_memory", Names::one,
     "an address that is wider than memory's is an access fault, and never loses its bits"},
    {"page_denied", Names::one, "an access that PMP forbids is an access fault"},
    {"bare", Names::one, "while satp is Bare, and in machine mode, an address is its own translation"},
    {"permitted", Names::none, "a well-formed leaf that permits an access translates it"},
    {"descend", Names::none, "a pointer leads to the next table"},
    {"needless_fault", Names::two, "an access that the tables permit does not fault"},
    {"wrong_address", Names::one, "the physical address is the leaf's page, plus the offset within it"},
    {"untranslated", Names::one, "an address goes through the tables unless satp is Bare or the mode is machine"},
    {"mixed_entries", Names::one, "where two entries match, one is chosen, and they are never ORed together"},
    {"wrong_cause", Names::one, "a fault is the first that the walk meets: a page, guest-page or access fault"},
    {"wrong_access_type", Names::one, "a fault's cause is that of the original access: a fetch, a load or a store"},
    {"wrong_guest_address", Names::one, "a guest-page fault gives the guest's physical address that failed, or zero"},
    {"wrong_memory_type", Names::one, "the memory type is the leaf's, and a guest's own overrides the G-stage's"},
    {"stale", Names::two, "only values that a fence has since covered would give this answer, so it is stale"},
    {"survives_reset", Names::one, "only values from before the last reset would give this answer"},
    {"foreign_asid", Names::one, "this is another ASID's translation, and it is not global"},
    {"foreign_guest", Names::one, "the host and each guest have translations of their own, and this is another's"},
    {"stale_read", Names::one, "a walk after a fence reads what the entry has held since, and no older value"},
    {"needless_write", Names::one, "an MMU that does not update A and D writes nothing"},
    {"write_not_atomic", Names::one,
     "an update is atomic, and changes nothing but to set A and D in what the entry then holds"},
    {"write_elsewhere", Names::one, "only a well-formed leaf that a walk can reach, and may write, is updated"},
    {"dirty_without_store", Names::one, "D is set only for a store that the leaf permits"},
    {"hang", Names::one, "a design answers each request, and becomes idle, within 10,000 cycles"},
    {"stopped", Names::one, "a design's own assertions hold, and it does not stop the simulation"},
}};

Rule judge_permissions(const Need& need, u64 word) {
  const auto has_bits = [word](u64 bits) { return (word & bits) != 0; };
  if (need.is_user && !has_bits(pte::user)) return Rule::not_a_user_page;
  if (!need.is_user && has_bits(pte::user)) {
    if (need.kind == AccessKind::fetch) return Rule::supervisor_fetch;
    if (!need.sum) return Rule::sum_clear;
  }
  if (need.kind == AccessKind::fetch || need.is_hlvx)
    return has_bits(pte::executable) ? Rule::permitted : Rule::not_executable;
  if (need.kind == AccessKind::store) return has_bits(pte::writable) ? Rule::permitted : Rule::not_writable;
  return has_bits(pte::readable | (need.mxr ? pte::executable : 0)) ? Rule::permitted : Rule::not_readable;
}

Rule judge_leaf(const Features& features, const Need& need, u64 word, unsigned level) {
  if (features.span_of(level).offset(pte::target(word)) != 0) return Rule::misaligned_superpage;
  if (const Rule rule = judge_permissions(need, word); rule != Rule::permitted) return rule;
  if (features.usage == UsageScheme::ignore) return Rule::permitted;
  if ((word & pte::accessed) == 0) return Rule::accessed_clear;
  return need.kind == AccessKind::store && (word & pte::dirty) == 0 ? Rule::dirty_clear : Rule::permitted;
}

}  // namespace

std::string Ruling::name() const {
  const RuleText& text = rule_texts.at(raw(rule));
  return std::string(stage == Stage::second && text.names == Names::two ? "g_stage_" : "") + text.name;
}

const char* Ruling::sentence() const { return rule_texts.at(raw(rule)).sentence; }

std::vector<std::string> rule_names() {
  std::vector<std::string> names;
  for (const Stage stage : {Stage::first, Stage::second}) {
    for (std::size_t index = 0; index < rule_texts.size(); ++index) {
      if (raw(rule_texts.at(index).names) > raw(stage)) names.push_back(Ruling{static_cast<Rule>(index), stage}.name());
    }
  }
  return names;
}

bool uses_reserved_bits(const Features& features, u64 word, unsigned level) {
  u64 defined = 0;
  if (pte::is_leaf(word) && features.svpbmt && (word & pte::memory_type) != pte::memory_type)
    defined |= pte::memory_type;
  if (pte::is_leaf(word) && features.svnapot && level == 0 &&
      pte::napot_page.offset(pte::target(word)) == pte::napot_page.bytes() / 2) {
    defined |= pte::napot;
  }
  return (word & ~defined) >> pte::reserved_position != 0;
}

Rule judge_entry(const Features& features, const Need& need, u64 word, unsigned level) {
  if ((word & pte::valid) == 0) return Rule::invalid;
  if ((word & (pte::readable | pte::writable)) == pte::writable) return Rule::write_without_read;
  if (uses_reserved_bits(features, word, level)) return Rule::reserved_bits;
  if (pte::is_leaf(word)) return judge_leaf(features, need, word, level);
  if ((word & (pte::dirty | pte::accessed | pte::user)) != 0) return Rule::pointer_with_flags;
  return level == 0 ? Rule::pointer_at_last_level : Rule::descend;
}

}  // namespace mmusim::check
