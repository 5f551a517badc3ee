#include <mmusim/regs/timeline.h>

namespace mmusim {

void synchronise(sc_core::sc_time& delay) {
  sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
  // One delta cycle for a device to act, and one for its interrupt line to settle. The bound keeps two threads that
  // do this from waiting for each other for ever.
  for (int round = 0; round < 2 && sc_core::sc_pending_activity_at_current_time(); ++round) {
    sc_core::wait(sc_core::SC_ZERO_TIME);
  }
}

}  // namespace mmusim
