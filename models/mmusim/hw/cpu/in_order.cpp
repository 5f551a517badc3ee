#include <mmusim/hw/cpu/in_order.h>

namespace mmusim::detail {

bool InOrder::run(Program& program) {
  const Cycles start = state_.now();
  const bool is_retry = program.in_flight();
  if (!is_retry) {
    issue(program, HitRun::of(program.ahead()[0]));
    program.issue(state_.issued, start);
  }
  const ReferenceAttempt attempt(state_.events, program, is_retry);
  bool done = perform(program, attempt.first_part());
  while (done && program.in_flight()) done = perform(program, program.piece());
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
  port_.conclude(program, part, info, start);
  return done;
}

}  // namespace mmusim::detail
