// The reference and dirty logic: sets A and D in a table entry in RAM, atomically.
#pragma once

#include <mmusim/hw/time.h>
#include <mmusim/hw/wiring.h>
#include <mmusim/paging/walk.h>
#include <mmusim/regs/initiator.h>

namespace mmusim {

class AdLogic : public sc_core::sc_module {
 public:
  Initiator memory{"memory"};

  AdLogic(const sc_core::sc_module_name& name, ModuleContext context);

  /// Performs an update step, and returns the word that was there, or nothing on a bus error.
  template <class Memory>
  [[gnu::noinline]] std::optional<u64> apply(const Step& step, Memory& tables, Time& time) {
    u64 seen = 0;
    const Cycles start = time.now();
    const bool is_answered = tables.update(step, seen, time);
    time.charge(Cause::ad_update);
    if (!is_answered) return std::nullopt;
    events_.report([&] { return event::UsageUpdate{time.walked_since(start), step, seen == step.expected}; });
    count(step, seen);
    return seen;
  }

  /// The same in no time, by debug transport.
  bool apply_untimed(const Step& step, u64& seen, const Timeline& frozen);

  /// Its transactions on the socket, which count nothing.
  bool send(const Step& step, u64& seen, const Timeline& time);

 private:
  void count(const Step& step, u64 seen);

  const EventHub& events_;
  u64& accessed_sets_;
  u64& dirty_sets_;
  u64& lost_races_;
};

}  // namespace mmusim
