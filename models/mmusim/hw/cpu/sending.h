// How any timing model sends references to the MMU, as payloads or in bursts, and tells the listeners of them.
#pragma once

#include <mmusim/hw/cpu.h>

namespace mmusim::detail {

inline void report(const EventHub& events, const event::Misses& misses) {
  events.report([&] { return misses; });
  if (!events.is_heard<event::TlbMiss, event::MissResolved>()) return;
  for (const BurstMiss& miss : misses.list) {
    const VirtualAddress address = misses.references[miss.index].address;
    if (misses.is_in_tlb(miss))
      events.report([&] { return event::TlbMiss{misses.process, address, misses.first_number + miss.index}; });
    if (misses.are_resolved) events.report([&] { return event::MissResolved{miss.kind, miss.latency}; });
  }
}

/// Lets the OS preload the page of an access, if that is the first there. False if there is nothing to do.
inline bool announce_if_new(Cpu& cpu, Program& program, const Access& access) {
  if (!cpu.config().announce_first_touch ||
      !program.announced.add(program.placement.page_size().number(access.address)))
    return false;
  cpu.trap_handler().announce(access);
  return true;
}

class PayloadPort {
 public:
  explicit PayloadPort(Cpu& cpu) : cpu_(cpu), mmu_(cpu.mmu), state_(cpu.state()), data_(Reference::max_size) {}

  /// First, since the OS may preload the page.
  void announce(Program& program, const ReferencePart& part) {
    announce_if_new(cpu_, program, part.access);
    state_.events.report([&] { return event::AccessBegun{program.process(), part, {data_.data(), part.bytes}}; });
  }

  /// Adds its time to `delay`, and leaves the MMU's answer in `info`. False if it faults.
  bool send(const Program& program, const ReferencePart& part, AccessInfo& info, sc_core::sc_time& delay) {
    info.kind = part.access.kind;
    info.privilege = part.access.privilege;
    info.origin = part.access.origin;
    info.retry = program.flight.has_faulted;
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
  void conclude(Program& program, const ReferencePart& part, const Outcome& outcome, Cycles translation,
                Cycles start) const {
    if (outcome.miss != MissKind::none || program.flight.has_faulted)
      report_misses(program, part, outcome, translation, start);
    if (program.answers)
      (*program.answers)[program.flight.done_bytes > 0 ? 1 : 0] = {outcome.fault,
                                                                   outcome.translation.physical(part.access.address)};
    if (outcome.fault != Fault::none) return program.flight.note_fault(start);
    program.complete(part);
  }

 private:
  void report_misses(const Program& program, const ReferencePart& part, const Outcome& outcome, Cycles translation,
                     Cycles start) const {
    const Flight& flight = program.flight;
    const MissKind miss = outcome.miss;
    const bool is_resolved = outcome.fault == Fault::none;
    const Cycles in_traps = flight.has_faulted && is_resolved ? start - flight.first_fault : Cycles{};
    const MissKind remedy = flight.has_faulted && is_resolved ? flight.remedy : MissKind::none;
    const Reference piece{part.recorded};
    const BurstMiss whole{0, std::max(miss, remedy), outcome.translation.size, in_traps + translation};
    report(state_.events, {program.process(), flight.number, &piece, {&whole, 1}, !flight.has_faulted, is_resolved});
    state_.events.report([&] {
      return event::AccessDelayed{program.process(),  program.id(), program.batch(), program.index(),
                                  part.recorded,      miss,         translation,     outcome.translation.size,
                                  flight.has_faulted, remedy,       in_traps};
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
        number_(program.flight.number),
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

/// Puts the program's next reference in flight, and returns how many instructions that is.
inline u64 issue_one(CpuState& state, Program& program) {
  const u64 instructions = program.rule().instructions(1, HitRun::of(program.ahead()[0]).fetches) + program.bubbles();
  state.count_issue(1, instructions);
  program.flight = {state.issued};
  return instructions;
}

class BurstPort {
 public:
  explicit BurstPort(Cpu& cpu) : cpu_(cpu), state_(cpu.state()) {}

  /// Offers at most so many references. Null if the next must go as a payload.
  BurstResult* send(const Program& program, u64 most, Timeline& time, Cycles instruction) {
    // A burst moves no data, so data can be checked only by a listener that moves it.
    const bool loses_data = cpu_.config().check && !state_.events.is_heard<event::Burst>();
    if (program.needs_payload() || cpu_.bursts.size() == 0 || loses_data || state_.orders.plain) return nullptr;
    BurstResult* const result = cpu_.bursts->run(
        {program.ahead().first(most), time, instruction, program.rule().has_fetches(), traps_seen_ != state_.traps,
         program.privilege(), program.origin(), cpu_.config().announce_first_touch ? &program.announced : nullptr});
    if (result != nullptr) traps_seen_ = state_.traps;
    return result;
  }

  /// Counts the references that it has done, tells the listeners of them, and moves the program past them. True if the
  /// next has had to be announced, and can now be offered again.
  bool conclude(Program& program, const BurstResult& result) {
    const std::size_t count = result.run.references;
    const u64 first = state_.issued + 1;
    const EventHub& events = state_.events;
    state_.count_issue(count, program.rule().instructions(count, result.run.fetches));
    const std::size_t resolved = result.misses.size() - (result.next == BurstResult::Next::faulted ? 1 : 0);
    if (resolved > 0) report_misses(program, {result.misses.data(), resolved}, first);
    events.report([&] {
      return event::Burst{program.process(), first, program.recorded().first(count), result.physical};
    });
    program.complete(count);
    return result.next == BurstResult::Next::needs_payload && announce_if_new(cpu_, program, program.piece().access);
  }

 private:
  void report_misses(const Program& program, Span<const BurstMiss> misses, u64 first) const {
    const EventHub& events = state_.events;
    const Span<const Reference> recorded = program.recorded();
    const ProcessId process = program.process();
    report(events, {process, first, recorded.data(), misses});
    if (!events.is_heard<event::AccessDelayed>()) return;
    for (const BurstMiss& miss : misses) {
      events.report([&] {
        return event::AccessDelayed{
            process,   program.id(), program.batch(), program.index() + miss.index, recorded[miss.index].address,
            miss.kind, miss.latency, miss.page_size};
      });
    }
  }

  Cpu& cpu_;
  CpuState& state_;
  u64 traps_seen_ = 0;
};

std::unique_ptr<TimingModel> make_in_order(Cpu& cpu);

}  // namespace mmusim::detail
