#include <mmusim/hw/cpu/out_of_order/core.h>
#include <mmusim/hw/cpu/timestamp_model.h>

namespace mmusim::detail {
namespace {

std::unique_ptr<Pipeline> make_pipeline(Cpu& cpu, TimedMemory& timed) {
  Breakdown& breakdown = cpu.state().breakdown;
  if (cpu.config().model != CpuModel::out_of_order) return make_translation_window(cpu.config(), timed.real, breakdown);
  timed.log.fold_repeated_fetches();
  return std::make_unique<OutOfOrderCore>(cpu.config(), timed.real, breakdown);
}

}  // namespace

TimestampModel::TimestampModel(Cpu& cpu, TimedMemory& timed)
    : cpu_(cpu),
      state_(cpu.state()),
      timed_(timed),
      port_(cpu),
      bursts_(cpu),
      pipeline_(make_pipeline(cpu, timed)),
      twin_(*pipeline_, timed.ideal, state_) {}

bool TimestampModel::run(Program& program) {
  if (std::exchange(is_drained_, false)) {
    const Cycles pause = state_.now() - pipeline_->now();
    pipeline_->resume_at(state_.now());
    twin_.resume_after(pause);
  }
  const bool done = run_burst(program);
  publish_time();
  return done;
}

void TimestampModel::keep_pace(sc_core::sc_time& ahead) {
  if (can_be_interrupted()) catch_up(ahead);
}

void TimestampModel::drain() {
  if (std::exchange(is_drained_, true)) return;
  pipeline_->finish();
  twin_.finish();
  publish_time();
}

void TimestampModel::publish_time() {
  pipeline_->ledger().settle();
  state_.ahead += state_.clock.time_of(pipeline_->now() - state_.now());
}

void TimestampModel::time(const Performed& performed) {
  pipeline_->time(performed);
  twin_.time(performed);
}

bool TimestampModel::run_burst(Program& program) {
  const BurstResult* result = nullptr;
  do {
    if (!program.flight.is_under_way()) twin_.look_ahead();
    result = send_and_time(program);
    if (result == nullptr) return run_plain(program);
  } while (bursts_.conclude(program, *result));
  if (result->next == BurstResult::Next::needs_payload) return run_plain(program);
  if (result->next == BurstResult::Next::waits) return true;

  issue_one(state_, program);
  if (result->next == BurstResult::Next::threw) std::rethrow_exception(result->error);
  const ReferenceAttempt attempt(state_.events, program, false);
  port_.conclude(program, attempt.first_part(), result->outcome, (result->misses.end() - 1)->latency, last_issued());
  attempt.end({Track::window, last_issued(), last_issued()}, false);
  return false;
}

const BurstResult* TimestampModel::send_and_time(const Program& program) {
  const u64 until_poll = poll_interval - state_.issued % poll_interval;
  sc_core::sc_time unused = state_.ahead;
  Timeline untimed(state_.clock, unused, nullptr);
  timed_.log.open();
  BurstResult* const result = bursts_.send(program, std::min(state_.longest_burst(), until_poll), untimed, {});
  const Touch* const touches = timed_.log.close();
  if (result == nullptr) return nullptr;
  const std::size_t tried = result->run.references + (result->next == BurstResult::Next::faulted ? 1 : 0);
  time({program.ahead().first(tried), program.operations(), touches, result->misses, program.rule().has_fetches()});
  return result;
}

bool TimestampModel::run_plain(Program& program) {
  const bool is_retry = program.flight.is_under_way();
  if (!is_retry) {
    if (program.bubbles() > 0) {
      pipeline_->time_bubbles(program.bubbles());
      twin_.time_bubbles(program.bubbles());
    }
    issue_one(state_, program);
  }
  const ReferenceAttempt attempt(state_.events, program, is_retry);
  bool done = perform(program, attempt.first_part());
  const Interval issued{Track::window, last_issued(), last_issued()};
  while (done && program.flight.is_under_way()) done = perform(program, program.piece());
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
  if (info.outcome.external_cycles > 0) timed_.log.note_pause(Cycles{info.outcome.external_cycles});
  const Touch* const touches = timed_.log.close();

  const Reference reference{part.access.address, 0, static_cast<u16>(part.bytes), part.access.kind};
  const PageSize size = done ? info.outcome.translation.size : cpu_.config().remap.page_size;
  BurstMiss miss{0, info.outcome.miss, size, {}};
  walk_steps_.clear();
  timed_.real.translation.trace_steps(&walk_steps_);
  time({{&reference, 1},
        program.operations(),
        touches,
        {&miss, 1},
        program.rule().has_fetches(),
        program.flight.has_begun()});
  timed_.real.translation.trace_steps(nullptr);
  event::AccessTimed timed = pipeline_->last_access();
  timed.walk_steps = walk_steps_;
  state_.events.report([&] { return timed; });

  port_.conclude(program, part, info.outcome, miss.latency, std::max(last_issued(), program.flight.first_fault));
  return done;
}

}  // namespace mmusim::detail
