#include <mmusim/check/checker.h>
#include <mmusim/check/words.h>

#include <algorithm>
#include <numeric>

namespace mmusim::check {
namespace {

/// What was due, what was given, and on which of the paths that designs tend to have apart.
u32 variant_of(Ruling broken, const Walk& now, const Request& request, const Answer& answer, bool has_read) {
  const auto kinds = [](std::initializer_list<unsigned> each) {
    return std::accumulate(each.begin(), each.end(), u32{0}, [](u32 all, unsigned one) { return all << 2 | one; });
  };
  const unsigned of_table = now.purpose() != Walk::Purpose::page ? 1 : 0;
  const unsigned by_hlvx = request.via == Via::hlvx ? 1 : 0;
  const unsigned given = raw(kind_of_cause(answer.cause.value_or(0)).value_or(FaultKind::page));
  const unsigned due = raw(now.fault().value_or(FaultKind::page));
  switch (broken.rule) {
    case Rule::page_denied: return kinds({by_hlvx, request.is_translated() ? 0U : 1U});
    case Rule::needless_fault: return kinds({by_hlvx, given});
    case Rule::wrong_access_type: return kinds({due, now.physical() ? 1U : 0U});
    case Rule::wrong_cause:
      return kinds({given, due, of_table, has_read ? 1U : 0U, now.leg(Stage::first).word ? 1U : 0U});
    default: return is_fault(broken.rule) && broken.stage == Stage::second ? of_table : 0;
  }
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

/// Whether each entry of the latest walk has been read, as it is, since the last fence of any kind.
bool Checker::has_just_read_path() const {
  const History& past = evidence_.history;
  return std::all_of(path_.begin(), path_.end(), [&](const Step& step) {
    const Span<const Held<Word>> values = past.values_of(step.address);
    return !values.empty() && (values.end() - 1)->value == step.word && (values.end() - 1)->until == past.now();
  });
}

Checker::Judgement Checker::judge_answer(const OpenRequest& open, const Answer& answer) {
  const auto explains = [&](const Walk& walk) { return walk.gives(answer) && !walk.contradiction(answer); };
  history().note_space(open.request.space);
  latest_ = open.request;
  Judgement judgement{walk_now(open.request)};
  judgement.is_stale = !explains(judgement.walk);
  if (judgement.is_stale || (evidence_.goes_by_reads && !has_just_read_path())) {
    const bool is_allowed = Search(evidence_, open.request, open.since).run([&](const Candidate& candidate) {
      if (candidate.standing != Standing::allowed || !explains(candidate.walk)) return false;
      judgement.walk = candidate.walk.as_for(open.request);
      return true;
    });
    if (!is_allowed) {
      Violation violation = violation_of(open, describe(answer), diagnose(open, answer));
      violation.variant =
          variant_of(violation.broken, judgement.walk, open.request, answer, history().reads() > open.reads_before);
      return {judgement.walk, false, violation};
    }
  }
  return judgement;
}

}  // namespace mmusim::check
