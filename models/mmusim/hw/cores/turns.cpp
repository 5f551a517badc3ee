#include <mmusim/hw/cores/turns.h>

#include <algorithm>

namespace mmusim {

CoreTurns::CoreTurns(const sc_core::sc_module_name& name, Cycles quantum, CpuMonitor& monitor, ModuleContext context)
    : sc_module(name), quantum_(quantum), monitor_(monitor), clock_(context.clock), events_(context.stats.events()) {
  SC_THREAD(main);
  set_stack_size(bit(21));  // The OS and the trace decoders run on this thread too.
}

void CoreTurns::add(Cpu& cpu) {
  cpus_.push_back(&cpu);
  due_.emplace_back();
}

void CoreTurns::main() {
  detail::run_until_halt(monitor_, [this] { run(); });
}

void CoreTurns::run() {
  for (std::size_t core = 0; core < cpus_.size(); ++core) {
    const NoWaiting turn;
    enter(static_cast<CoreId>(core));
    cpus_[core]->boot();
    due_[core] = cpus_[core]->due();
  }
  // Counting references, and not cycles, lets a burst end where the plain path would.
  const u64 stretch = std::clamp<u64>(quantum_.value / 32, 1, 512);
  while (!cpus_[raw(current_)]->has_halted()) {
    const auto first = std::min_element(due_.begin(), due_.end());
    const Cycles horizon = clock_.next_activity();
    if (horizon <= *first) {
      let_devices_act();
      continue;
    }
    const NoWaiting turn;
    enter(static_cast<CoreId>(first - due_.begin()));
    Cpu& cpu = *cpus_[raw(current_)];
    cpu.take_turn(std::min(*first + quantum_, horizon), stretch);
    *first = cpu.due();
  }
  align();
}

void CoreTurns::enter(CoreId core) {
  const CpuState& before = cpus_[raw(current_)]->state();
  CpuState& state = cpus_[raw(core)]->state();
  state.issued = before.issued;
  state.traps = before.traps;
  state.has_met_past = before.has_met_past;
  state.orders = before.orders;
  current_ = core;
  report_entry(core);
  monitor_.turn_taken(core);
}

void CoreTurns::let_devices_act() {
  if (!sc_core::sc_pending_activity()) throw Standstill();
  sc_core::sc_time step = sc_core::sc_time_to_pending_activity();
  const Cycles then = clock_.now(step);
  for (std::size_t core = 0; core < cpus_.size(); ++core) {
    if (cpus_[core]->now() >= then) continue;
    report_entry(static_cast<CoreId>(core));
    cpus_[core]->idle_until(then);
  }
  for (Cpu* cpu : cpus_) cpu->state().ahead -= step;
  synchronise(step);
  for (std::size_t core = 0; core < cpus_.size(); ++core) due_[core] = cpus_[core]->due();
}

void CoreTurns::wake(CoreId core, Cycles time) {
  cpus_[raw(core)]->wake(time);
  due_[raw(core)] = cpus_[raw(core)]->due();
}

void CoreTurns::align() {
  Cycles latest;
  for (Cpu* cpu : cpus_) {
    cpu->timing_model().drain();
    latest = std::max(latest, cpu->now());
  }
  for (std::size_t core = 0; core < cpus_.size(); ++core)
    visit(static_cast<CoreId>(core), [latest](Cpu& cpu) { cpu.idle_until(latest); });
}

}  // namespace mmusim
