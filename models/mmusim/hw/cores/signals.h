// A core's way to the others: interrupts between processors, and broadcast invalidations.
#pragma once

#include <mmusim/base/reservations/busy_times.h>
#include <mmusim/hw/cores/config.h>
#include <mmusim/hw/cores/turns.h>
#include <mmusim/hw/mmu.h>

namespace mmusim {

/// What the signals of all cores reach.
struct SignalNetwork {
  CoresConfig config;
  CoreTurns& turns;
  std::vector<Mmu*> mmus{};
  std::vector<detail::BusyTimes> handlers{};  ///< When each core is taking an interrupt from another.
};

/// The receiver acts at once, and the sender's read of `answers` lasts until the last answer would have come.
class CoreSignals : public sc_core::sc_module {
 public:
  RegisterBank registers;

  CoreSignals(const sc_core::sc_module_name& name, CoreId core, SignalNetwork& network, ModuleContext context);

 private:
  bool is_other_core(u64 number) const { return number < network_.mmus.size() && number != raw(core_); }
  Cycles flight_to(CoreId other) const { return network_.config.ipi_latency + network_.config.between(core_, other); }
  bool wake(u64 number);
  bool interrupt(u64 number);
  bool post(u64 command);
  u64 await_answers();
  void deliver_posted(const Timeline& time);
  void deliver_posted_to(CoreId other, Cpu& cpu, const Timeline& time);

  CoreId core_;
  SignalNetwork& network_;
  const EventHub& events_;
  u64 page_ = 0;
  u64 asid_ = 0;
  std::vector<Invalidation> posted_;
  u64 answers_ = 0;
  Cycles last_answer_;
};

}  // namespace mmusim
