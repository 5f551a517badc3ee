#include <mmusim/regs/timeline.h>

#ifdef __SANITIZE_ADDRESS__
#include <pthread.h>
#include <sanitizer/common_interface_defs.h>
#endif

namespace mmusim {

void run_kernel() {
  sc_core::sc_start();
#ifdef __SANITIZE_ADDRESS__
  // SystemC 2.3.4 tells AddressSanitizer that the main stack is empty, so the next exception would look like an
  // overflow. This gives it the true bounds again.
  pthread_attr_t attributes;
  void* stack = nullptr;
  std::size_t bytes = 0;
  void* fake_stack = nullptr;
  pthread_getattr_np(pthread_self(), &attributes);
  pthread_attr_getstack(&attributes, &stack, &bytes);
  pthread_attr_destroy(&attributes);
  __sanitizer_start_switch_fiber(&fake_stack, stack, bytes);
  __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
#endif
}

void synchronise(sc_core::sc_time& delay) {
  sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
  // One delta cycle for a device to act, and one for its interrupt line to settle. The bound keeps two threads that
  // do this from waiting for each other for ever.
  for (int round = 0; round < 2 && sc_core::sc_pending_activity_at_current_time(); ++round) {
    sc_core::wait(sc_core::SC_ZERO_TIME);
  }
}

}  // namespace mmusim
