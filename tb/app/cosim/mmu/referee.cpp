#include <cosim/mmu/referee.h>

#include <mmusim/base/error.h>
#include <mmusim/check/words.h>

#include <fmt/format.h>

#include <algorithm>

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
  if (judgement.is_stale) {
    ++stale_answers;
  } else {
    coverage.sample_answer(request.open.request, judgement.walk,
                           checker_.history().reads() > request.open.reads_before);
  }
  if (judgement.violation) {
    note(with_its_course(*judgement.violation, request));
  } else if (answer.physical) {
    ++translated;
    has_walked_rightly = has_walked_rightly || judgement.walk.ruling().rule == check::Rule::permitted;
  }
  return settled_by(judgement.walk, answer);
}

/// Adds the first of the request's reads that is not on its walk. That, or having met another request, may be the bug.
check::Violation Referee::with_its_course(check::Violation violation, const Pending& request) {
  constexpr u32 has_lost_bits = 1U << 30;
  constexpr u32 has_met_another = 1U << 31;
  const check::Rule rule = violation.broken.rule;
  if (request.has_met_another && (rule == check::Rule::needless_fault || rule == check::Rule::wrong_address))
    violation.variant = has_met_another;
  checker_.walk_now(request.open.request);
  const Span<const check::Step> path = checker_.path();
  const u64 last = checker_.history().reads();
  const u64 first = std::max(request.open.reads_before, last - std::min<u64>(last, latest_read_.size())) + 1;
  for (u64 read = first; read <= last; ++read) {
    const u64 address = latest_read_.at(read % latest_read_.size()).value;
    const auto is_it = [&](const check::Step& step) { return step.address.value == address; };
    const auto is_its_top = [&](const check::Step& step) {
      const u64 lost = step.address.value ^ address;
      return address >= bit(12) && address < (lost & -lost);
    };
    const auto* const whole = std::find_if(path.begin(), path.end(), is_its_top);
    if (std::any_of(path.begin(), path.end(), is_it) || (request.has_met_another && whole == path.end())) continue;
    violation.report += fmt::format("\n  it read: {:#x}, which is not on the walk", address);
    if (whole != path.end()) {
      violation.report += fmt::format(", but is {:#x} less its upper bits", whole->address.value);
      violation.variant = has_lost_bits;
    }
    break;
  }
  return violation;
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
  checker_.history().note_read(request.address, seen);
  latest_read_.at(checker_.history().reads() % latest_read_.size()) = request.address;
  const bool loses_race = (request.expected.value_or(held.bits) & entry_bits) != held.bits;
  coverage.sample(Occasion::update_loses_race, loses_race);
  reads += request.written ? 0 : 1;
  if (!request.written || held.fails || loses_race) {
    if (verdicts_.log) log(check::Accessed{{request.address, seen}});
    return {seen, std::nullopt};
  }
  const u64 written = *request.written & entry_bits;
  judge_write(request.address, written);
  checker_.history().note_read(request.address, {written});
  latest_read_.at(checker_.history().reads() % latest_read_.size()) = request.address;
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
  const std::string rule = violation.broken.name();
  news_ = verdicts_.findings.note(rule, report);
  if (news_ == check::Findings::News::waived) return;
  ++mismatches;
  std::vector<Verdicts::Case>& cases = verdicts_.cases;
  const auto is_alike = [&](const Verdicts::Case& one) { return one.rule == rule && one.variant == violation.variant; };
  if (std::none_of(cases.begin(), cases.end(), is_alike))
    cases.push_back({rule, violation.variant, report, cycle, core_, around_.story()});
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
