// How any timing model sends references to the MMU, as payloads or in bursts, and tells the listeners of them.
#pragma once

#include <mmusim/hw/cpu.h>

namespace mmusim::detail {

class PayloadPort {
 public:
  explicit PayloadPort(Cpu& cpu) : cpu_(cpu), mmu_(cpu.mmu), state_(cpu.state()), data_(Reference::max_size) {}

  /// First, since the OS may preload the page.
  void announce(const Program& program, const ReferencePart& part) {
    if (cpu_.config().announce_first_touch) cpu_.trap_handler().announce(part.access);
    state_.events.report([&] { return event::AccessBegun{program.process(), part, {data_.data(), part.bytes}}; });
  }

  /// Adds its time to `delay`, and leaves the MMU's answer in `info`. False if it faults.
  bool send(const Program& program, const ReferencePart& part, AccessInfo& info, sc_core::sc_time& delay) {
    info.kind = part.access.kind;
    info.privilege = part.access.privilege;
    info.origin = part.access.origin;
    info.retry = program.has_attempted();
    const auto command = part.access.is_store() ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND;
    const Transfer transfer{command, part.access.address.value, {data_.data(), part.bytes}};
    if (!mmu_.send(transfer, Timeline(state_.clock, delay, nullptr), &info)) {
      if (info.outcome.fault == Fault::none) fail_on_bus(part.recorded.value);
      return false;
    }
    state_.events.report([&] { return event::AccessCompleted{program.process(), part, {data_.data(), part.bytes}}; });
    return true;
  }

  /// Reports what an attempt that began at `start` has missed, and moves the program past it or notes its fault.
  void conclude(Program& program, const ReferencePart& part, const AccessInfo& info, Cycles start) const {
    if (info.outcome.miss != MissKind::none || program.has_attempted()) report_misses(program, part, info, start);
    program.note_answer(info.outcome.fault, info.outcome.translation.physical(part.access.address));
    if (info.outcome.fault != Fault::none) return program.note_fault(start);
    program.complete(part);
  }

 private:
  void report_misses(const Program& program, const ReferencePart& part, const AccessInfo& info, Cycles start) const {
    const Program::Flight& flight = program.flight();
    const MissKind miss = info.outcome.miss;
    const bool is_resolved = info.outcome.fault == Fault::none;
    const Cycles in_traps = flight.faulted && is_resolved ? start - flight.first_fault : Cycles{};
    const MissKind remedy = flight.faulted && is_resolved ? flight.worst : MissKind::none;
    if (!flight.faulted && miss > MissKind::usage)
      state_.events.report([&] { return event::TlbMiss{program.process(), part.recorded, flight.number}; });
    state_.events.report([&] {
      return event::AccessDelayed{program.process(),
                                  program.id(),
                                  program.batch(),
                                  program.index(),
                                  part.recorded,
                                  miss,
                                  info.translation_time,
                                  info.outcome.translation.size,
                                  flight.faulted,
                                  remedy,
                                  in_traps};
    });
    if (is_resolved)
      state_.events.report([&] {
        return event::MissResolved{std::max(miss, remedy), in_traps + info.translation_time};
      });
  }

  Cpu& cpu_;
  Initiator& mmu_;
  CpuState& state_;
  std::vector<u8> data_;
};

/// Tells the listeners when an attempt at the program's reference in flight begins, and how it ends.
class ReferenceAttempt {
 public:
  ReferenceAttempt(const EventHub& events, Program& program, bool is_retry)
      : events_(events),
        thread_(program.id()),
        number_(program.flight().number),
        first_(program.piece()),
        is_retry_(is_retry) {
    events_.report([&] { return event::ReferenceBegun{thread_, number_}; });
  }

  const ReferencePart& first_part() const { return first_; }

  void end(Interval time, bool is_done) const {
    events_.report([&] {
      return event::ReferenceEnded{time, thread_, number_, first_.access.kind, first_.recorded, is_retry_, !is_done};
    });
  }

 private:
  const EventHub& events_;
  ProcessId thread_;
  u64 number_;
  ReferencePart first_;
  bool is_retry_;
};

/// Tells the listeners of a burst that has just been issued, and that the program has not yet moved past.
inline void report_burst(const CpuState& state, const Program& program, const BurstResult& result,
                         Span<const BurstMiss> misses) {
  const std::size_t count = result.run.references;
  const u64 first = state.issued - count + 1;
  for (const BurstMiss& miss : misses) {
    const VirtualAddress address = program.recorded_address(miss.index);
    state.events.report([&] { return event::TlbMiss{program.process(), address, first + miss.index}; });
    state.events.report([&] {
      return event::AccessDelayed{program.process(), program.id(), program.batch(), program.index() + miss.index,
                                  address,           miss.kind,    miss.latency,    miss.page_size};
    });
    state.events.report([&] { return event::MissResolved{miss.kind, miss.latency}; });
  }
  state.events.report([&] {
    return event::Burst{program.process(), first, program.recorded().first(count), result.physical};
  });
}

/// A burst moves no data, so data can be checked only by a listener that moves it.
inline bool may_burst(Cpu& cpu) {
  const bool loses_data = cpu.config().check && !cpu.state().events.is_heard<event::Burst>();
  return cpu.bursts.size() > 0 && !loses_data && !cpu.state().orders.plain;
}

}  // namespace mmusim::detail
