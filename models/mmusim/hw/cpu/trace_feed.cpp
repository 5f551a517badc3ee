#include <mmusim/hw/cpu/trace_feed.h>

namespace mmusim {

namespace {

TrapCause trap_for(Workload::Supply::Kind supply) {
  switch (supply) {
    case Workload::Supply::Kind::wait: return TrapCause::await_turn;
    case Workload::Supply::Kind::new_thread: return TrapCause::new_thread;
    case Workload::Supply::Kind::sleep: return TrapCause::sleep;
    default: return TrapCause::wake;
  }
}

}  // namespace

TraceFeed::TraceFeed(const CpuConfig& config, Workload& workload, CpuMonitor& monitor, const EventHub& events)
    : workload_(workload),
      monitor_(monitor),
      events_(events),
      page_size_(config.remap.page_size),
      follows_(config.follows),
      follows_regions_(config.follow_regions),
      guests_(config.guests) {
  if (follows_.threads) workload.run_threads_apart();
  for (std::size_t trace = 0; trace < workload.traces(); ++trace)
    images_.push_back({AddressRemap(config.remap, workload.trace_name(trace)), {}});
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
  }
  if (supply.kind == Workload::Supply::Kind::new_thread) program_of(supply.other).become_thread_of(program);
  frame.cause = trap_for(supply.kind);
  frame.other = supply.other;
  frame.until = supply.until;
  return tell(workload_.take_news(workload_.trace_of(program.id())), frame) || frame.cause != TrapCause::wake;
}

bool TraceFeed::find_latecomers(Trap& frame) { return tell(workload_.find_latecomers(), frame); }

/// False if there is nothing to tell.
bool TraceFeed::tell(Workload::News news, Trap& frame) {
  news_ = std::move(news);
  frame.arrivals = news_.arrivals;
  frame.woken = news_.woken;
  return !news_.is_empty();
}

/// False if the OS need not hear of it. To the OS, one that only orders threads is a call like any other.
bool TraceFeed::simplify(TraceEvent& event) const {
  using Kind = TraceEventKind;
  if (event.has_range() && event.kind < Kind::call && !follows_regions_) return false;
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
    program_of(event.child).become_child_of(program, event.shared);
  }
  // The end of a further thread is not its process's.
  const ProcessId caller = event.kind == TraceEventKind::exit ? program.id() : program.process();
  events_.report([&] { return event::CallRead{caller, event}; });
  const std::size_t trace = workload_.trace_of(program.id());
  objects_.number(trace, event);
  if (event.kind == TraceEventKind::map) ObjectNumbering::keep_to(static_cast<GuestId>(trace % guests_), event);
  if (!simplify(event)) return false;

  calls_.clear();
  for (const TraceEvent& rounded : program.placement.round(event)) {
    events_.report([&] { return event::SystemCall{caller, rounded}; });
    for (TraceEvent& piece : program.placement.place(rounded)) calls_.push_back(std::move(piece));
  }
  if (event.kind == TraceEventKind::exit && caller == program.process()) workload_.exit(caller, frame.time);
  tell(workload_.take_news(trace), frame);
  frame.cause = TrapCause::system_call;
  frame.calls = calls_;
  // A kernel that was recorded has paid for its own.
  frame.is_untimed = event.kind == TraceEventKind::leaf || event.kind == TraceEventKind::fence;
  return true;
}

void TraceFeed::end(ProcessId process, Cycles now) {
  programs_.erase(process);
  workload_.end(process, now);
}

}  // namespace mmusim
