#include <mmusim/check/checker.h>
#include <mmusim/check/words.h>

namespace mmusim::check {
namespace {

u32 variant_of(Ruling broken, const Walk& now, const Request& request, const Answer& answer) {
  const bool is_of_table = now.purpose() != Walk::Purpose::page;
  if (is_fault(broken.rule)) return broken.stage == Stage::second && is_of_table ? 1 : 0;
  if (broken.rule == Rule::needless_fault) return request.via == Via::hlvx ? 1 : 0;
  if (broken.rule != Rule::wrong_cause && broken.rule != Rule::wrong_access_type) return 0;
  const FaultKind given = kind_of_cause(answer.cause.value_or(0)).value_or(FaultKind::access);
  const FaultKind due = now.fault().value_or(FaultKind::access);
  return u32{raw(given)} << 4 | u32{raw(due)} << 2 | (is_of_table ? 2 : 0) | (now.leg(Stage::first).word ? 1 : 0);
}

}  // namespace

Walk Checker::walk_now(const Request& request) {
  path_.clear();
  Walk walk(evidence_.features, request, evidence_.present_pmp());
  while (walk.want() != Walk::Want::nothing) {
    if (walk.want() == Walk::Want::hgatp) {
      walk.take(*request.space.hgatp);
      continue;
    }
    const PhysicalAddress entry = walk.next_entry();
    walk.take(entry, path_.emplace_back(Step{entry, present(entry), walk.next_level(), walk.next_stage()}).word);
  }
  return walk;
}

Checker::Judgement Checker::judge_answer(const OpenRequest& open, const Answer& answer) {
  const auto explains = [&](const Walk& walk) { return walk.gives(answer) && !walk.contradiction(answer); };
  history().note_space(open.request.space);
  latest_ = open.request;
  Judgement judgement{walk_now(open.request)};
  judgement.is_stale = !explains(judgement.walk);
  if (judgement.is_stale || evidence_.goes_by_reads) {
    const bool is_allowed = Search(evidence_, open.request, open.since).run([&](const Candidate& candidate) {
      if (candidate.standing != Standing::allowed || !explains(candidate.walk)) return false;
      judgement.walk = candidate.walk.as_for(open.request);
      return true;
    });
    if (!is_allowed) {
      Violation violation = violation_of(open, describe(answer), diagnose(open, answer));
      violation.variant = variant_of(violation.broken, judgement.walk, open.request, answer);
      return {judgement.walk, false, violation};
    }
  }
  return judgement;
}

}  // namespace mmusim::check
