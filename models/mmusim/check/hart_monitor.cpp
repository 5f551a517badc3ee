#include <mmusim/base/error.h>
#include <mmusim/check/hart_monitor.h>
#include <mmusim/check/words.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::check {
namespace {

bool divides_a_page(const PmpRegisters& pmp) {
  // An address register leaves out the two lowest bits.
  const auto within_page = [&](unsigned index) { return pmp.addresses.at(index) & low_bits(10); };
  for (unsigned index = 0; index < SetPmp::most_entries; ++index) {
    const u8 matching = pmp.configs.at(index) & PmpRegisters::power_of_two;
    if (matching == PmpRegisters::top_of_range) {
      if (within_page(index) != 0 || (index > 0 && within_page(index - 1) != 0)) return true;
    } else if (matching == PmpRegisters::power_of_two) {
      if ((within_page(index) & low_bits(9)) != low_bits(9)) return true;
    } else if (matching != 0) {
      return true;
    }
  }
  return false;
}

}  // namespace

HartMonitor::HartMonitor(Shared& shared)
    : shared_(shared),
      checker_(shared.features, [&memory = shared.memory](PhysicalAddress entry) { return memory.look_up(entry); }) {
  shared.memory.tell_former_values(history());
}

History& HartMonitor::history() {
  History& history = checker_.history();
  history.catch_up(shared_.clock);
  if (has_new_pmp_) note_new_pmp();
  return history;
}

void HartMonitor::note_new_pmp() {
  checker_.history().note_pmp(pmp_.decoded());
  memo_.set_grain(divides_a_page(pmp_) ? PageSize::from_shift(2) : PageSize{});
  has_new_pmp_ = false;
}

std::vector<HartMonitor::Waiting>::iterator HartMonitor::find(u64 id) {
  return std::find_if(open_.begin(), open_.end(), [id](const Waiting& one) { return one.id == id; });
}

void HartMonitor::open(u64 id, const Request& request) {
  if (!open_.empty()) abort({false, id});
  if (open_.size() == most_open)
    throw InputError(fmt::format("a hart has at most {} requests open. Answer or abort each one", most_open));
  history().note_space(request.space);
  open_.push_back({id, {request, shared_.clock, reads_at_answer_}});
  // The design may read an entry now that is first set before it answers.
  if (!goes_by_reads_) checker_.walk_now(request);
}

void HartMonitor::withdraw(const OpenRequest& open) {
  if (withdrawn_.size() == most_withdrawn) withdrawn_.erase(withdrawn_.begin());
  withdrawn_.push_back({open, answers_ + answers_after_withdrawal});
}

void HartMonitor::abort(const Abort& abort) {
  const auto is_meant = [&](const Waiting& one) {
    return abort.id ? one.id == *abort.id : (one.open.request.access.kind == AccessKind::fetch) == abort.of_fetches;
  };
  for (const Waiting& one : open_) {
    if (is_meant(one)) withdraw(one.open);
  }
  open_.erase(std::remove_if(open_.begin(), open_.end(), is_meant), open_.end());
}

std::optional<Violation> HartMonitor::judge(const Answered& answered) {
  const auto waiting = find(answered.id);
  if (waiting == open_.end()) throw InputError(fmt::format("no request with id {:#x} is open", answered.id));
  std::optional<Violation> violation;
  if (!is_known(waiting->open.request, answered.answer)) violation = judge_afresh(waiting->open, answered.answer);
  open_.erase(waiting);
  return violation;
}

std::optional<Violation> HartMonitor::judge(const Request& request, const Answer& answer) {
  const u64 reads_before = reads_at_answer_;
  if (is_known(request, answer)) return std::nullopt;
  return judge_afresh({request, shared_.clock, reads_before}, answer);
}

/// Every answer passes through here first.
bool HartMonitor::is_known(const Request& request, const Answer& answer) {
  ++answers_;
  history().note_space(request.space);
  reads_at_answer_ = checker_.history().reads();
  if (!memo_.has(request, answer)) return false;
  ++shared_.counts.compared;
  return true;
}

std::optional<Violation> HartMonitor::judge_afresh(const OpenRequest& open, const Answer& answer) {
  std::optional<Violation> violation = checker_.judge_answer(open, answer).violation;
  if (violation && rests_on_forgotten_entry(open.request)) {
    ++shared_.counts.unjudged;
    return std::nullopt;
  }
  ++shared_.counts.compared;
  if (!violation) {
    if (open.since >= last_change_) memo_.add(open.request, answer);
    return std::nullopt;
  }
  std::optional<Violation> late_read = blame_late_read(open, answer);
  return late_read ? late_read : violation;
}

bool HartMonitor::rests_on_forgotten_entry(const Request& request) {
  checker_.walk_now(request);
  const History& past = history();
  const Span<const Step> path = checker_.path();
  return std::any_of(path.begin(), path.end(), [&](const Step& step) {
    if (!goes_by_reads_) return shared_.memory.is_guessed(step.address);
    return past.has_forgotten_entries() && past.values_of(step.address).empty();
  });
}

/// A read that gives an old value is no fault in itself: it may have set out before the fence, and then be dropped. It
/// is to blame for an answer that would be right if the value had been as fresh as it seemed.
std::optional<Violation> HartMonitor::blame_late_read(const OpenRequest& open, const Answer& answer) {
  const std::vector<Step> path(checker_.path().begin(), checker_.path().end());
  for (const Step& step : path) {
    const Held<Word>* const late = late_reads_.find(step.address.value);
    if (late == nullptr || late->until < history().last_reset()) continue;
    history().note_value(step.address, late->value, late->until);
    if (checker_.judge_answer(open, answer).violation) continue;
    const Ruling broken{Rule::stale_read};
    return Violation{broken,
                     fmt::format("  request: {}\n  actual:  {}\n  rule:    {}: {}\n"
                                 "  read:    {:#x} {}\n  memory:  {:#x} {}",
                                 describe(open.request), describe(answer), broken.name(), broken.sentence(),
                                 step.address.value, describe(late->value), step.address.value, describe(step.word))};
  }
  return std::nullopt;
}

std::optional<Violation> HartMonitor::judge_write(const SetEntry& write) {
  history();
  std::vector<OpenRequest> causes;
  causes.reserve(open_.size() + withdrawn_.size());
  for (const Waiting& one : open_) causes.push_back(one.open);
  for (const Withdrawn& one : withdrawn_) {
    if (answers_ < one.ends_at) causes.push_back(one.open);
  }
  // The checker takes the first for the one that says whether updates are on.
  const auto updates = std::find_if(causes.begin(), causes.end(), [](auto& one) { return one.request.may_update; });
  if (updates != causes.end()) std::iter_swap(causes.begin(), updates);
  std::optional<Violation> violation = checker_.judge_write(causes, write.address, write.word.bits);
  if (!violation || !shared_.memory.is_guessed(write.address)) return violation;
  ++shared_.counts.unjudged;
  return std::nullopt;
}

void HartMonitor::fence(const Fence& fence) {
  history().note_fence(fence);
  last_change_ = shared_.clock = checker_.history().now();
  memo_.forget();
}

void HartMonitor::set_pmp(const SetPmp& change) {
  pmp_.set(change);
  has_new_pmp_ = true;
}

void HartMonitor::restart() {
  has_new_pmp_ = !history().protections().empty();
  pmp_ = {};
  history().note_reset();
  last_change_ = shared_.clock = checker_.history().now();
  memo_.forget();
  open_.clear();
  withdrawn_.clear();
}

void HartMonitor::note_read(const SetEntry& read) {
  if (!goes_by_reads_) checker_.go_by_reads();
  goes_by_reads_ = true;
  const Moment until = shared_.memory.note_read(read.address, read.word, shared_.clock);
  if (until != shared_.clock) late_reads_[read.address.value] = {read.word, shared_.clock};
  history().note_read(read.address, read.word, until);
}

void HartMonitor::note_written(const SetEntry& write) {
  if (goes_by_reads_) history().note_read(write.address, write.word);
}

/// Even by reads, the checker must know when an entry became a leaf, since only then does a fence by address cover it.
void HartMonitor::note_replaced(const SetEntry& change, Word replaced) {
  const bool becomes_leaf = pte::is_leaf(change.word.bits) && !pte::is_leaf(replaced.bits);
  if (!goes_by_reads_ || (becomes_leaf && !history().values_of(change.address).empty()))
    history().note_value(change.address, replaced);
}

}  // namespace mmusim::check
