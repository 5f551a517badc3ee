// The usual trap handler: a trap is a call to the OS through the CPU's socket, and interrupts are its two lines.
#pragma once

#include <mmusim/hw/cpu.h>
#include <mmusim/regs/trap_call.h>

namespace mmusim {

class OsTraps : public TrapHandler {
 public:
  explicit OsTraps(Cpu& cpu) : cpu_(cpu) {}

  bool interrupt_pending() const override { return cpu_.timer_interrupt.read() || cpu_.disk_interrupt.read(); }
  void await_interrupt() override {
    sc_core::wait(cpu_.timer_interrupt.posedge_event() | cpu_.disk_interrupt.posedge_event());
  }

  /// Lets the OS preload a page. That takes no time and switches no process, so the CPU need not know of it.
  void announce(const Access& access) override {
    Trap frame;
    frame.cause = TrapCause::first_touch;
    frame.access = access;
    ++cpu_.state().traps;
    handle(frame, cpu_.state().ahead);
  }

  void handle(Trap& frame, sc_core::sc_time& ahead) override {
    frame.timer_line = cpu_.timer_interrupt.read();
    frame.disk_line = cpu_.disk_interrupt.read();
    detail::send_trap(cpu_.trap, frame, cpu_.state().clock, ahead);
  }

 private:
  Cpu& cpu_;
};

}  // namespace mmusim
