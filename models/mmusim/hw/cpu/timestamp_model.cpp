#include <mmusim/hw/cpu/timestamp_model.h>

namespace mmusim::detail {

TimestampModel::TimestampModel(Cpu& cpu, TimedMemory& timed)
    : cpu_(cpu),
      state_(cpu.state()),
      timed_(timed),
      port_(cpu),
      ledger_(state_.breakdown),
      assumed_loads_(state_.stats.counter("cpu.assumed_loads")) {}

bool TimestampModel::run(Program& program) {
  if (std::exchange(is_drained_, false)) {
    ledger_.skip_to(state_.now());
    restart(state_.now());
  }
  const bool done = run_burst(program) || run_plain(program);
  publish_time();
  return done;
}

void TimestampModel::keep_pace(sc_core::sc_time& ahead) {
  if (can_be_interrupted()) catch_up(ahead);
}

void TimestampModel::drain() {
  if (std::exchange(is_drained_, true)) return;
  finish();
  publish_time();
}

void TimestampModel::publish_time() {
  ledger_.settle();
  state_.ahead += state_.clock.time_of(ledger_.charged() - state_.now());
}

void TimestampModel::issue(const Program& program, HitRun run) {
  state_.count_issue(run.references,
                     program.image().rule.instructions(run.references, run.fetches) + program.bubbles());
}

/// False if the next reference must go as a payload, which it then may do at once.
bool TimestampModel::run_burst(Program& program) {
  if (program.needs_payload() || !may_burst(cpu_)) return false;
  const u64 until_poll = poll_interval - state_.issued % poll_interval;
  const Span<const Reference> offered = program.ahead().first(std::min(state_.longest_burst(), until_poll));
  const bool follows_trap = std::exchange(traps_seen_, state_.traps) != state_.traps;
  timed_.log.open();
  const BurstResult result = cpu_.bursts->run(
      {offered, {}, Cycles::never(), {}, untimed_, follows_trap, false, program.privilege(), program.origin()});
  const Touch* const touches = timed_.log.close();
  const std::size_t count = result.run.references;
  issue(program, result.run);
  misses_.assign(result.misses.begin(), result.misses.end());
  time({offered.first(count), program.operations(), touches, misses_, program.image().rule.has_fetches()});
  report_burst(state_, program, result, misses_);
  program.complete(count);
  return !result.met_obstacle;
}

bool TimestampModel::run_plain(Program& program) {
  const bool is_retry = program.in_flight();
  if (!is_retry) {
    if (program.bubbles() > 0) time_bubbles(program.bubbles());
    issue(program, HitRun::of(program.ahead()[0]));
    program.issue(state_.issued, state_.now());
  }
  const ReferenceAttempt attempt(state_.events, program, is_retry);
  bool done = perform(program, attempt.first_part());
  const Interval issued{Track::window, last_.issued, last_.issued};
  while (done && program.in_flight()) done = perform(program, program.piece());
  attempt.end(issued, done);
  return done;
}

/// False if it faults.
bool TimestampModel::perform(Program& program, const ReferencePart& part) {
  port_.announce(program, part);
  AccessInfo info;
  sc_core::sc_time unused = state_.ahead;
  timed_.log.open();
  const bool done = port_.send(program, part, info, unused);
  const Touch* const touches = timed_.log.close();

  const Reference reference{part.access.address, 0, static_cast<u16>(part.bytes), part.access.kind};
  const PageSize size = done ? info.outcome.translation.size : config().remap.page_size;
  BurstMiss miss{0, info.outcome.miss, {}, size};
  walk_steps_.clear();
  timed_.translation.trace_steps(&walk_steps_);
  time({{&reference, 1},
        program.operations(),
        touches,
        {&miss, 1},
        program.image().rule.has_fetches(),
        program.has_begun()});
  timed_.translation.trace_steps(nullptr);
  last_.walk_steps = walk_steps_;
  state_.events.report([&] { return last_; });

  info.translation_time = miss.latency;
  port_.conclude(program, part, info, std::max(last_.issued, program.flight().first_fault));
  return done;
}

}  // namespace mmusim::detail
