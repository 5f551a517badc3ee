#include <mmusim/hw/cpu/trace_feed.h>

namespace mmusim {

namespace {

TrapCause trap_for(Workload::Supply::Kind supply) {
  switch (supply) {
    case Workload::Supply::Kind::wait: return TrapCause::await_turn;
    case Workload::Supply::Kind::new_thread: return TrapCause::new_thread;
    case Workload::Supply::Kind::sleep: return TrapCause::sleep;
    case Workload::Supply::Kind::wake: return TrapCause::wake;
    default: return TrapCause::arrival;
  }
}

}  // namespace

TraceFeed::TraceFeed(const CpuConfig& config, Workload& workload, CpuMonitor& monitor, const EventHub& events)
    : workload_(workload),
      monitor_(monitor),
      events_(events),
      page_size_(config.remap.page_size),
      follows_(config.follows),
      guests_(config.guests) {
  if (follows_.threads) workload.run_threads_apart();
  for (std::size_t trace = 0; trace < workload.traces(); ++trace)
    images_.push_back({AddressRemap(config.remap, workload.trace_name(trace)), {}, config.follow_regions});
}

Program& TraceFeed::program_of(ProcessId process) {
  return programs_.try_emplace(process, process, images_[workload_.trace_of(process)], page_size_).first->second;
}

bool TraceFeed::advance(Program& program, Trap& frame) {
  if (program.has_event()) return call(program, program.take_event(), frame);
  events_.report([&] { return event::BatchFinished{program.process(), program.id(), program.batch()}; });
  const Workload::Supply supply = program.refill(workload_, frame.time);
  if (supply.kind == Workload::Supply::Kind::end) return call(program, TraceEvent{}, frame);
  if (supply.kind == Workload::Supply::Kind::batch) {
    events_.report([&] { return event::BatchLoaded{program.process()}; });
    monitor_.batch_loaded();
    return false;
  }
  if (supply.kind == Workload::Supply::Kind::new_thread) program_of(supply.other).become_thread_of(program);
  arrival_ = {supply.other, {}};
  frame.cause = trap_for(supply.kind);
  frame.other = supply.other;
  frame.arrivals = {&arrival_, 1};
  frame.until = supply.until;
  frame.woken = supply.woken;
  return true;
}

/// False if the OS need not hear of it. To the OS, one that only orders threads is a call like any other.
bool TraceFeed::simplify(TraceEvent& event) const {
  using Kind = TraceEventKind;
  if (event.kind == Kind::hint) return follows_.hints;
  if (event.kind == Kind::futex_woken || event.kind == Kind::spin || event.kind == Kind::thread_exit) return false;
  if (event.kind == Kind::affinity && follows_.affinity) return true;
  const bool is_always_made = event.concerns_threads() && follows_.threads;
  if (event.concerns_threads()) event.kind = Kind::call;
  return event.kind != Kind::call || follows_.calls || is_always_made;
}

bool TraceFeed::call(Program& program, TraceEvent event, Trap& frame) {
  if (event.kind == TraceEventKind::fork) {
    event.shared = event.shared && follows_.vforks;
    event.child = workload_.fork(program.id(), event);
    program_of(event.child).inherit(program);
  }
  // The end of a further thread is not its process's.
  const ProcessId caller = event.kind == TraceEventKind::exit ? program.id() : program.process();
  events_.report([&] { return event::CallRead{caller, event}; });
  const std::size_t trace = workload_.trace_of(program.id());
  objects_.number(trace, event);
  if (event.kind == TraceEventKind::map) ObjectNumbering::keep_to(static_cast<GuestId>(trace % guests_), event);
  const bool is_followed = simplify(event);
  calls_ = program.place(event);
  if (!is_followed || (event.has_range() && !program.image().follows_regions)) return false;
  events_.report([&] { return event::SystemCall{caller, event}; });
  frame.cause = TrapCause::system_call;
  frame.calls = calls_;
  return true;
}

void TraceFeed::end(ProcessId process) {
  programs_.erase(process);
  workload_.end(process);
}

}  // namespace mmusim
