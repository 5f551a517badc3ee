#include <mmusim/hw/cores/signals.h>

namespace mmusim {

CoreSignals::CoreSignals(const sc_core::sc_module_name& name, CoreId core, SignalNetwork& network,
                         ModuleContext context)
    : sc_module(name),
      registers("registers", context.clock),
      core_(core),
      network_(network),
      events_(context.stats.events()) {
  registers.declare(SignalRegister::wake, nullptr, [this](u64 number) { return wake(number); });
  registers.declare(SignalRegister::interrupt, nullptr, [this](u64 number) { return interrupt(number); });
  registers.declare(SignalRegister::broadcast_page, page_);
  registers.declare(SignalRegister::broadcast_asid, asid_);
  registers.declare(SignalRegister::broadcast, nullptr, [this](u64 command) { return post(command); });
  registers.declare(
      SignalRegister::answers, [this] { return await_answers(); }, nullptr);
}

bool CoreSignals::wake(u64 number) {
  if (!is_other_core(number)) return false;
  const auto other = static_cast<CoreId>(number);
  network_.turns.wake(other, registers.access_time() + flight_to(other));
  return true;
}

bool CoreSignals::interrupt(u64 number) {
  if (!is_other_core(number)) return false;
  const auto other = static_cast<CoreId>(number);
  const Cycles arrival = registers.access_time() + flight_to(other);
  const bool is_untimed = registers.access_timeline().is_frozen();
  Cycles handling;
  network_.turns.visit(other, [&](Cpu& cpu) { handling = cpu.take_shootdown(arrival, is_untimed); });
  ++answers_;
  if (is_untimed) return true;
  // The answer is a store, which the sender is watching for.
  const Cycles queued = network_.handlers[number].book(arrival, handling);
  last_answer_ = std::max(last_answer_, arrival + queued + handling + network_.config.between(core_, other));
  return true;
}

bool CoreSignals::post(u64 command) {
  if (command < raw(TlbCommand::invalidate_all) || command > raw(TlbCommand::invalidate_both)) return false;
  Invalidation which;
  if (command >= raw(TlbCommand::invalidate_address)) which.address = VirtualAddress{page_};
  if (command == raw(TlbCommand::invalidate_asid) || command == raw(TlbCommand::invalidate_both))
    which.asid = static_cast<Asid>(asid_);
  posted_.push_back(network_.mmus[raw(core_)]->within_guest(which));
  return true;
}

u64 CoreSignals::await_answers() {
  Timeline& time = registers.access_timeline();
  if (!posted_.empty()) deliver_posted(time);
  time.pass_until(std::exchange(last_answer_, {}));
  return std::exchange(answers_, 0);
}

/// Hardware does not know who holds a page, so every core looks. One that is idle loses no time by it.
void CoreSignals::deliver_posted(const Timeline& time) {
  for (std::size_t number = 0; number < network_.mmus.size(); ++number) {
    const auto other = static_cast<CoreId>(number);
    if (other == core_) continue;
    network_.turns.visit(other, [&](Cpu& cpu) { deliver_posted_to(other, cpu, time); });
    ++answers_;
  }
  posted_.clear();
}

void CoreSignals::deliver_posted_to(CoreId other, Cpu& cpu, const Timeline& time) {
  const CoresConfig& config = network_.config;
  if (!time.is_frozen()) cpu.timing_model().drain();
  sc_core::sc_time delay = cpu.state().ahead;
  Timeline there(time.clock(), delay, nullptr);
  if (time.is_frozen()) there = there.frozen();
  const Cycles start = there.now();
  there.pass(config.broadcast_stall * posted_.size());
  for (const Invalidation& which : posted_) network_.mmus[raw(other)]->invalidate(which, there);
  const Cycles taken = there.now() - start;
  const bool stalls = cpu.state().running != nullptr;
  if (stalls) cpu.state().spend(Cause::shootdown, taken);
  const Cycles shown = stalls ? start : time.now();
  time.report(events_, [&] {
    return event::ShootdownReceived{
        {Track::cpu, shown, stalls ? shown + taken : shown}, 0, static_cast<unsigned>(posted_.size())};
  });
  last_answer_ =
      std::max(last_answer_, time.now() + config.broadcast_latency + config.between(core_, other) * 2 + taken);
}

}  // namespace mmusim
