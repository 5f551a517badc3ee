#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/platform/watchdog.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::detail {

Watchdog::Watchdog(Machine& machine, Stats& stats)
    : machine_(machine), references_(stats.counter("references")), listener_(stats.events()) {
  listener_.on(this, &Watchdog::on_trap);
  listener_.on<event::PopulationAdvanced>([this](const auto& /*advance*/) { note_progress(); });
  listener_.on<event::FaultResumed>([this](const event::FaultResumed& fault) {
    on_attempt(fault.access.is_kernel() ? std::optional(fault.access.address) : std::nullopt);
  });
  listener_.on<event::GuestPageEvicted>([this](const auto& /*eviction*/) { on_attempt(); });
  // A hypervisor may go on interrupting an idle guest within one trap.
  listener_.on<event::GuestExited>([this](const event::GuestExited& exit) {
    if (exit.reason == ExitReason::idle) on_interrupt();
  });
  // This comes on the disk's thread, where nothing may be thrown. Its interrupt follows.
  listener_.on<event::DiskTransfer>([this](const auto& /*transfer*/) { ++stall().attempts; });
}

Watchdog::Stall& Watchdog::stall() {
  if (stall_.references != references_) note_progress();
  return stall_;
}

void Watchdog::note_progress() {
  stall_ = {};
  stall_.references = references_;
}

void Watchdog::on_trap(const event::TrapTaken& trap) {
  switch (trap.cause) {
    case TrapCause::interrupt: return on_interrupt();
    case TrapCause::fault:
    case TrapCause::await_turn:
    case TrapCause::sleep: return on_attempt();
    default: return note_progress();
  }
}

void Watchdog::on_attempt(std::optional<VirtualAddress> of_kernel) {
  ++stall().attempts;
  limit_attempts(of_kernel);
}

void Watchdog::limit_attempts(std::optional<VirtualAddress> of_kernel) {
  const u64 attempts = stall_.attempts;
  if (attempts < stall_.attempt_limit) return;
  stall_.attempt_limit = most_attempts();
  if (attempts < stall_.attempt_limit) return;
  throw Standstill(fmt::format(
      "the run is stuck: {} faults, retries and transfers in a row have completed no access.{}", format_count(attempts),
      of_kernel ? fmt::format(" The last was the kernel's, at {:#x}.", of_kernel->value) : ""));
}

/// Before any gets on, every process may try again for each page that is written and for each other process.
u64 Watchdog::most_attempts() const {
  constexpr u64 margin = 16;
  u64 processes = 0;
  u64 pages = 0;
  for (const Kernel* kernel : machine_.kernels()) {
    processes += kernel->processes().size();
    pages += kernel->peak_pages();
  }
  return margin * processes * (pages + processes);
}

/// It takes two looks, since at one the awaited may just have come.
void Watchdog::on_interrupt() {
  ++stall().interrupts;
  limit_attempts({});
  if (stall_.interrupts % interrupts_between_looks != 0) return;
  const bool has_tried = std::exchange(stall_.attempts_at_look, stall_.attempts) != stall_.attempts;
  const bool awaits = awaits_something();
  if (std::exchange(stall_.awaited_something, awaits) || awaits || has_tried) return;
  throw Standstill(fmt::format("the run is stuck: nothing has run during {} interrupts, and nothing is awaited.",
                               format_count(stall_.interrupts)));
}

/// The disk, a process that has yet to arrive, or a core whose clock one long step has put ahead of the others.
bool Watchdog::awaits_something() {
  const std::vector<Cpu*> cpus =
      machine_.turns() != nullptr ? machine_.turns()->cpus() : std::vector{&machine_.core.cpu};
  const auto [last, first] =
      std::minmax_element(cpus.begin(), cpus.end(), [](const Cpu* a, const Cpu* b) { return a->now() < b->now(); });
  if (!stall_.furthest_core) stall_.furthest_core = (*first)->now();
  if ((*last)->now() < *stall_.furthest_core || machine_.disk.is_busy()) return true;
  for (const Kernel* kernel : machine_.kernels()) {
    for (const auto& [id, process] : kernel->processes()) {
      if (process.state == ProcessState::unborn) return true;
    }
  }
  return false;
}

}  // namespace mmusim::detail
