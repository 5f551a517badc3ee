#include <mmusim/hw/cpu/os_traps.h>
#include <mmusim/regs/trap_call.h>

namespace mmusim {

void OsTraps::await_interrupt() {
  sc_core::wait(cpu_.timer_interrupt.posedge_event() | cpu_.disk_interrupt.posedge_event());
}

void OsTraps::handle(Trap& frame, sc_core::sc_time& ahead) {
  frame.timer_line = cpu_.timer_interrupt.read();
  frame.disk_line = cpu_.disk_interrupt.read();
  detail::send_trap(cpu_.trap, frame, cpu_.state().clock, ahead);
}

/// Lets the OS preload a page. That takes no time and switches no process, so the CPU need not know of it.
void OsTraps::announce(const Access& access) {
  CpuState& state = cpu_.state();
  Trap frame;
  frame.cause = TrapCause::first_touch;
  frame.access = access;
  ++state.traps;
  handle(frame, state.ahead);
}

}  // namespace mmusim
