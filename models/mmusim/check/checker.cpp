#include <mmusim/check/checker.h>
#include <mmusim/check/words.h>

namespace mmusim::check {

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
    if (!is_allowed) return {judgement.walk, false, violation_of(open, describe(answer), diagnose(open, answer))};
  }
  has_translated_ = has_translated_ || judgement.walk.ruling().rule == Rule::permitted;
  return judgement;
}

}  // namespace mmusim::check
