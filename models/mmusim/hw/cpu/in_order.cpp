// The in-order timing model: an instruction takes its base cost, and then each access in turn.
#include <mmusim/hw/cpu/sending.h>

namespace mmusim::detail {

class InOrder final : public TimingModel {
 public:
  explicit InOrder(Cpu& cpu) : cpu_(cpu), state_(cpu.state()), port_(cpu), bursts_(cpu) {}

  bool run(Program& program) override;
  void keep_pace(sc_core::sc_time& ahead) override;

 private:
  bool run_one(Program& program);
  bool perform(Program& program, const ReferencePart& part);

  Cpu& cpu_;
  CpuState& state_;
  PayloadPort port_;
  BurstPort bursts_;
};

void InOrder::keep_pace(sc_core::sc_time& ahead) {
  if (cpu_.config().path == CpuPath::lockstep) synchronise(ahead);
  catch_up(ahead);
}

bool InOrder::run(Program& program) {
  if (cpu_.config().path != CpuPath::burst || program.needs_payload()) return run_one(program);
  const BurstResult* result = nullptr;
  do {
    Timeline time(state_.clock, state_.ahead, &state_.breakdown);
    const u64 most = cpu_.trap_handler().interrupt_pending() ? 1 : state_.longest_burst();
    result = bursts_.send(program, most, time, cpu_.config().instruction);
    if (result == nullptr) return run_one(program);
  } while (bursts_.conclude(program, *result));
  if (result->next == BurstResult::Next::needs_payload) return run_one(program);
  if (result->next == BurstResult::Next::waits) return true;

  const Cycles start = result->attempted_at - cpu_.config().instruction * issue_one(state_, program);
  if (result->next == BurstResult::Next::threw) std::rethrow_exception(result->error);
  const ReferenceAttempt attempt(state_.events, program, false);
  port_.conclude(program, attempt.first_part(), result->outcome, state_.now() - result->attempted_at,
                 result->attempted_at);
  attempt.end({Track::cpu, start, state_.now()}, false);
  return false;
}

[[gnu::flatten]] bool InOrder::run_one(Program& program) {
  const Cycles start = state_.now();
  const bool is_retry = program.flight.is_under_way();
  if (!is_retry) state_.spend(Cause::execute, cpu_.config().instruction * issue_one(state_, program));
  const ReferenceAttempt attempt(state_.events, program, is_retry);
  bool done = perform(program, attempt.first_part());
  while (done && program.flight.is_under_way()) done = perform(program, program.piece());
  attempt.end({Track::cpu, start, state_.now()}, done);
  return done;
}

/// False if it faults.
bool InOrder::perform(Program& program, const ReferencePart& part) {
  port_.announce(program, part);
  const Cycles start = state_.now();
  AccessInfo info;
  info.account = &state_.breakdown;
  const bool done = port_.send(program, part, info, state_.ahead);
  port_.conclude(program, part, info.outcome, info.translation_time, start);
  return done;
}

std::unique_ptr<TimingModel> make_in_order(Cpu& cpu) { return std::make_unique<InOrder>(cpu); }

}  // namespace mmusim::detail
