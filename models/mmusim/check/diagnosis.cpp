// Which rule a wrong answer has broken, and the report of that.
#include <mmusim/base/text.h>
#include <mmusim/check/checker.h>
#include <mmusim/check/words.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace mmusim::check {
namespace {

Ruling ruling_for(Standing standing) {
  constexpr std::array<Ruling, 6> rulings{{{},
                                           {Rule::stale},
                                           {Rule::stale, Stage::second},
                                           {Rule::survives_reset},
                                           {Rule::foreign_asid},
                                           {Rule::foreign_guest}}};
  return rulings.at(raw(standing));
}

/// Whether a walk that may not be used is a likely source of an answer that it gives. Many give the same fault.
bool could_mislead(const Candidate& candidate, const OpenRequest& open, u64 reads) {
  const Walk& walk = candidate.walk;
  if (candidate.standing == Standing::old_pmp || (!walk.leg(Stage::first).word && !walk.leg(Stage::second).word))
    return false;
  if (reads > 0 && !candidate.was_read) return false;
  if (!walk.fault()) return true;
  if (reads > open.reads_before && candidate.latest_read <= open.reads_before) return false;
  if (candidate.standing < Standing::foreign_asid || is_denial_by_leaf(walk.ruling().rule)) return true;
  return candidate.standing == Standing::foreign_asid && walk.ruling().rule == Rule::invalid &&
         walk.ruling().stage == Stage::first && (walk.leg(Stage::first).word->bits & pte::global) != 0;
}

std::string hint_at_asids(const Candidate& candidate, const Request& request) {
  if (candidate.standing != Standing::foreign_asid) return {};
  if (candidate.walk.ruling().rule == Rule::invalid)
    return "That ASID's entry is invalid and has G set. The other bits of an invalid entry mean nothing";
  if (candidate.walk.fault()) return {};
  const u64 difference = raw(candidate.space.satp.asid) ^ raw(request.space.satp.asid);
  return fmt::format(
      "That is ASID {:#x}, which first differs in bit {}. If the design has only {} ASID bits, set tlb.asid_bits",
      raw(candidate.space.satp.asid), floor_log2(difference & -difference), floor_log2(difference & -difference));
}

/// The pages that some remembered walks have come to.
class Leaves {
 public:
  void add(const Walk& walk, const Features& features) {
    const Leg& leg = walk.leg(walk.leg(Stage::second).word ? Stage::second : Stage::first);
    if (walk.physical() && leg.has_leaf() && all_.size() < most)
      all_.emplace_back(pte::target(leg.word->bits).value, features.span_of(leg.level).shift());
  }

  /// Above the larger page's offset, since either's size may have been taken.
  bool has_two_that_make(PhysicalAddress answer) const {
    for (const auto& [one, one_shift] : all_) {
      for (const auto& [other, other_shift] : all_) {
        const unsigned shift = std::max(one_shift, other_shift);
        if (one >> shift != other >> shift && (one | other) >> shift == answer.value >> shift) return true;
      }
    }
    return false;
  }

 private:
  static constexpr std::size_t most = 64;

  std::vector<std::pair<u64, unsigned>> all_;
};

}  // namespace

/// The leaf that must refuse the request is the one that the MMU has read, and the answer lies in its page.
bool Checker::has_ignored_a_refusal(const Walk& now, const Request& request, const Answer& answer) const {
  const Leg& leg = now.leg(request.space.hgatp ? Stage::second : Stage::first);
  if (!answer.physical || !now.fault() || !leg.has_leaf()) return false;
  const PageSize size = evidence_.features.span_of(leg.level);
  const Span<const Held<Word>> values = evidence_.history.values_of(leg.entry);
  return size.base(*answer.physical) == size.base(pte::target(leg.word->bits)) &&
         std::any_of(values.begin(), values.end(),
                     [&](const auto& held) { return held.value == *leg.word && held.read > 0; });
}

Checker::Diagnosis Checker::diagnose(const OpenRequest& open, const Answer& answer) {
  if (const Walk now = walk_now(open.request); has_ignored_a_refusal(now, open.request, answer))
    return {now.ruling(), hint_at_features(now, answer)};
  std::optional<Diagnosis> in_detail;
  std::optional<std::pair<Standing, Diagnosis>> remembered;
  Leaves leaves;
  Search(evidence_, open.request, open.since).run([&](const Candidate& candidate) {
    const Standing standing = candidate.standing;
    if (standing == Standing::allowed) leaves.add(candidate.walk, evidence_.features);
    if (!candidate.walk.gives(answer)) return false;
    const std::optional<Rule> contradiction = candidate.walk.contradiction(answer);
    if (contradiction && standing == Standing::allowed && !in_detail) in_detail = Diagnosis{{*contradiction}};
    if (!contradiction && could_mislead(candidate, open, history().reads()) &&
        (!remembered || standing < remembered->first))
      remembered = {standing, {ruling_for(standing), hint_at_asids(candidate, open.request)}};
    return false;
  });
  if (in_detail) return *in_detail;
  if (remembered) return remembered->second;
  if (answer.physical && leaves.has_two_that_make(*answer.physical)) return {{Rule::mixed_entries}};
  return diagnose_by_tables(open.request, answer);
}

Checker::Diagnosis Checker::diagnose_by_tables(const Request& request, const Answer& answer) {
  const Walk now = walk_now(request);
  const std::string hint = hint_at_features(now, answer);
  if (!answer.physical) {
    const bool blames_second = answer.cause && kind_of_cause(*answer.cause) == FaultKind::guest_page;
    return {{Rule::needless_fault, blames_second ? Stage::second : Stage::first}, hint};
  }
  const bool is_as_asked =
      answer.physical->value == (request.access.address.value & low_bits(evidence_.features.physical_bits));
  if (is_as_asked && !path_.empty() && now.physical() != answer.physical &&
      answer.physical->value >= PageSize{}.bytes())
    return {{Rule::untranslated}};
  if (now.fault()) return {now.ruling(), hint};
  if (now.unmarked() && now.physical() == answer.physical) return {*now.unmarked(), hint};
  return {{now.ruling().rule == Rule::bare ? Rule::bare : Rule::wrong_address}, hint};
}

/// Only where the answer is just what a design with other features would give.
std::string Checker::hint_at_features(const Walk& now, const Answer& answer) const {
  const Features& features = evidence_.features;
  const Leg& leg = now.leg(now.ruling().stage);
  const u64 word = leg.word.value_or(Word{}).bits;
  if (answer.physical && now.physical() && now.physical() != answer.physical && !now.fault()) {
    const u64 lost = now.physical()->value ^ answer.physical->value;
    const unsigned bits = floor_log2(lost & -lost);
    if (answer.physical->value >= features.span_of(leg.level).bytes() && bits >= 20 &&
        answer.physical->value <= low_bits(bits))
      return fmt::format("It has lost bits from {} up. If its addresses are that narrow, pass --rtl-physical-bits",
                         bits);
  }
  const bool lacks_marks =
      (word & pte::accessed) == 0 || (leg.need.kind == AccessKind::store && (word & pte::dirty) == 0);
  if (leg.has_leaf() && lacks_marks && (!now.fault() || is_about_usage(now.ruling().rule)))
    return "If the design treats a clear A or D bit otherwise, set paging.ad_update to hardware, fault or none";
  Features extended = features;
  extended.svnapot = extended.svpbmt = true;
  if (leg.has_leaf() && word >> pte::reserved_position != 0 && !uses_reserved_bits(extended, word, leg.level)) {
    const bool is_napot = (word & pte::napot) != 0 && (!features.svnapot || !answer.physical);
    const char* const extension = is_napot ? "svnapot" : "svpbmt";
    if (now.ruling().rule == Rule::reserved_bits)
      return fmt::format("If the design has {0}, pass --rtl-extensions {0}", extension);
    if (!answer.physical && !now.leg(Stage::second).word)
      return fmt::format("If the design lacks {}, leave it out of --rtl-extensions", extension);
  }
  return {};
}

Violation Checker::violation_of(const OpenRequest& open, const std::string& deed, const Diagnosis& diagnosis) {
  std::string text = fmt::format("  request: {}\n  actual:  {}\n  rule:    {}: {}\n", describe(open.request), deed,
                                 diagnosis.broken.name(), diagnosis.broken.sentence());
  walk_now(open.request);
  for (const Step& step : path_) {
    text += fmt::format("  {:<9}{}level {}: {:#x} {}\n", &step == path_.data() ? "walk:" : "",
                        step.stage == Stage::second ? "  G-stage " : "", step.level, step.address.value,
                        describe(step.word));
  }
  std::set<std::string> allowed;
  Search(evidence_, open.request, open.since).run([&](const Candidate& candidate) {
    if (candidate.standing == Standing::allowed) allowed.insert(describe_outcome(candidate.walk, open.request));
    return false;
  });
  text += "  allowed: " +
          (allowed.empty() ? "nothing, until it has read the tables" : join({allowed.begin(), allowed.end()}, ", or "));
  return {diagnosis.broken, diagnosis.hint.empty() ? text : text + "\n  hint:    " + diagnosis.hint};
}

}  // namespace mmusim::check
