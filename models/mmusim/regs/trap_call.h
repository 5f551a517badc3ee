// The two ends of a trap as a call through a socket.
#pragma once

#include <mmusim/regs/initiator.h>
#include <mmusim/regs/trap.h>

namespace mmusim::detail {

/// The trap's time is added to `delay`, and whoever takes it charges that.
inline void send_trap(Initiator& socket, Trap& frame, Clock clock, sc_core::sc_time& delay) {
  u64 unused = 0;
  socket.send({tlm::TLM_IGNORE_COMMAND, 0, low_bytes(unused, 1)}, Timeline(clock, delay, nullptr), &frame);
}

/// Answers the payload, and returns its frame. Null, with an error response, if it has none.
inline Trap* accept_trap(tlm::tlm_generic_payload& payload) {
  Trap* const frame = payload.get_extension<Trap>();
  payload.set_response_status(frame != nullptr ? tlm::TLM_OK_RESPONSE : tlm::TLM_COMMAND_ERROR_RESPONSE);
  return frame;
}

/// The time on which a trap is handled. Preloading takes none, and nor does a shootdown that it sets off.
inline Timeline timeline_for(const Trap& frame, Clock clock, sc_core::sc_time& delay) {
  const Timeline time(clock, delay, frame.account);
  return frame.cause == TrapCause::first_touch || frame.is_untimed ? time.frozen() : time;
}

}  // namespace mmusim::detail
