#include <cosim/mmu/referee.h>

#include <mmusim/base/error.h>
#include <mmusim/check/words.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

Referee::Settled settled_by(const check::Walk& walk, const check::Answer& answer) {
  const std::optional<check::FaultKind> told = answer.cause ? check::kind_of_cause(*answer.cause) : std::nullopt;
  return {answer, told ? told : walk.fault(), walk.leg(check::Stage::second).address};
}

}  // namespace

Referee::Referee(MmuDevice& device, const MmuShape& shape, Surroundings& around, Verdicts& verdicts, std::size_t core)
    : coverage(shape),
      device_(device),
      shape_(shape),
      around_(around),
      verdicts_(verdicts),
      core_(core),
      checker_(shape.features, [&around](PhysicalAddress entry) { return around.peek(entry); }) {
  if (shape.pmp_entries > 0) protects({});
}

Referee::Settled Referee::answered(const Pending& request, const check::Answer& answer) {
  if (verdicts_.log && request.is_logged) log(check::Answered{request.id, answer});
  if (verdicts_.log && !request.is_logged) log(check::Translate{request.open.request, 0, std::nullopt, answer});
  ++compared;
  const check::Checker::Judgement judgement = checker_.judge_answer(request.open, answer);
  if (judgement.violation) {
    note(*judgement.violation);
  } else if (judgement.is_stale) {
    ++stale_answers;
  } else {
    coverage.sample_answer(request.open.request, judgement.walk, reads > request.reads_before);
  }
  translated += answer.physical && !judgement.violation ? 1 : 0;
  return settled_by(judgement.walk, answer);
}

Referee::Settled Referee::by_the_tables(const check::Request& request) {
  const check::Walk walk = checker_.walk_now(request);
  return settled_by(walk, {walk.fault() ? std::nullopt : walk.physical()});
}

std::pair<check::Word, std::optional<u64>> Referee::accessed(const MemoryRequest& request) {
  const u64 entry_bits = low_bits(8 * shape_.features.entry_bytes());
  check::Word held = checker_.present(request.address);
  held.fails = held.fails || (request.written && !around_.can_write(request.address));
  // A design that cannot be told of an error finds nothing there.
  const check::Word seen = held.fails && !shape_.hears_errors ? check::Word{} : held;
  checker_.history().note_value(request.address, seen);
  const bool loses_race = (request.expected.value_or(held.bits) & entry_bits) != held.bits;
  coverage.sample(Occasion::update_loses_race, loses_race);
  reads += request.written ? 0 : 1;
  if (!request.written || held.fails || loses_race) {
    if (verdicts_.log) log(check::Accessed{{request.address, seen}});
    return {seen, std::nullopt};
  }
  const u64 written = *request.written & entry_bits;
  judge_write(request.address, written);
  checker_.history().note_value(request.address, {written});
  coverage.sample_update(written & ~held.bits);
  bits_set |= written & ~held.bits;
  return {seen, written};
}

void Referee::judge_write(PhysicalAddress entry, u64 word) {
  std::vector<check::OpenRequest> open;
  for (RequestPort* const port : {&device_.data, &device_.fetches}) {
    for (Pending& request : port->pending()) {
      log_opening(request);
      open.push_back(request.open);
    }
  }
  open.insert(open.end(), aborted_.begin(), aborted_.end());
  log(check::Accessed{{entry, {word}}, true});
  if (const auto violation = checker_.judge_write(open, entry, word)) note(*violation);
}

/// A request that is still held comes after the fence, so a log has it begin again.
void Referee::fenced(const check::Fence& fence) {
  for (RequestPort* const port : {&device_.data, &device_.fetches}) {
    for (Pending& request : port->pending()) {
      if (request.is_taken) log_opening(request);
      if (!request.is_taken && std::exchange(request.is_logged, false)) log(check::Abort{false, request.id});
    }
  }
  log(fence);
  checker_.history().note_fence(fence);
  coverage.sample_fence(fence);
}

void Referee::aborting(RequestPort& port) {
  constexpr std::size_t most_kept = 16;
  coverage.sample(Occasion::abort_during_read, !port.pending().empty() && device_.memory.owed() > 0);
  for (Pending& request : port.pending()) {
    log_opening(request);
    log(check::Abort{false, request.id});
    if (aborted_.size() == most_kept) aborted_.erase(aborted_.begin());
    aborted_.push_back(request.open);
  }
}

void Referee::was_reset() {
  checker_.history().note_reset();
  aborted_.clear();
}

void Referee::noticed(Oddity oddity) {
  Sighting& sighting = oddities.at(raw(oddity));
  if (sighting.count++ == 0) sighting.first_cycle = device_.design.cycle() - 1;
}

void Referee::broke(check::Rule rule, const std::string& deed) {
  const check::Ruling broken{rule};
  std::string report;
  for (const RequestPort* const port : {&device_.data, &device_.fetches}) {
    if (!port->pending().empty()) report += "  request: " + describe(port->pending()[0].open.request) + "\n";
  }
  note({broken, fmt::format("{}  actual:  {}\n  rule:    {}: {}", report, deed, broken.name(), broken.sentence())});
}

void Referee::note(const check::Violation& violation) {
  const u64 cycle = device_.design.cycle() - 1;
  const std::string report = fmt::format("the RTL went wrong in its cycle {}\n{}", cycle, violation.report);
  news_ = verdicts_.findings.note(violation.broken.name(), report);
  if (news_ == check::Findings::News::waived) return;
  ++mismatches;
  if (news_ == check::Findings::News::first) verdicts_.cases.push_back({cycle, core_, around_.story()});
  if (!verdicts_.keeps_going) throw Mismatch(report);
}

void Referee::log(const check::Action& action) const {
  if (verdicts_.log) verdicts_.log({action, std::nullopt, static_cast<u32>(core_)});
}

void Referee::log_opening(Pending& request) const {
  if (verdicts_.log && !std::exchange(request.is_logged, true))
    log(check::Translate{request.open.request, 0, std::nullopt, std::nullopt, request.id});
}

}  // namespace mmusim::cosim
