#include <mmusim/base/error.h>
#include <mmusim/os/cores/multiprocessing.h>
#include <mmusim/os/memory/audit.h>
#include <mmusim/regs/trap_call.h>

#include <mmusim/os/kernel.h>

namespace mmusim {
namespace {

Cause cause_of(TrapCause trap) {
  if (trap == TrapCause::interrupt) return Cause::interrupt;
  if (trap == TrapCause::shootdown) return Cause::shootdown;
  return trap == TrapCause::fault ? Cause::page_fault : Cause::system;
}

}  // namespace

Kernel::Kernel(const sc_core::sc_module_name& name, OsConfig config, Clock clock, Stats& stats)
    : sc_module(name),
      config_(std::move(config)),
      clock_(clock),
      format_(make_format(config_.paging)),
      layout_(format_->geometry(), config_),
      drivers_(bus, core, config_, layout_, stats),
      processor_(drivers_.processor),
      memory_(config_, layout_, *format_, drivers_, stats),
      scheduler_(config_.time_slice, stats),
      page_out_(config_, drivers_, memory_, scheduler_, stats),
      faults_(config_, drivers_, memory_, scheduler_, page_out_, stats),
      refills_(config_, layout_, *format_, drivers_, memory_.lines, stats),
      daemon_(config_.daemon, processor_, memory_, page_out_, stats),
      spaces_(config_.paging.usage, memory_, page_out_),
      ticker_(config_, processor_, memory_, page_out_, stats),
      load_(config_, processor_, memory_, scheduler_, spaces_, faults_.read_ahead(), stats),
      collapser_(config_, processor_, memory_, scheduler_, faults_.huge_pages()),
      hints_(memory_, scheduler_, faults_.read_ahead(), stats),
      vforks_(scheduler_, spaces_),
      alarms_(config_.cores.topology.cores, Cycles::never()),
      switches_(stats.counter("os.context_switches")),
      usage_faults_(stats.counter("ad.faults")),
      kills_(stats.counter("os.oom_kills")) {
  trap.register_b_transport(this, &Kernel::enter);
  if (config_.fork == ForkKind::linux_like) spaces_.copy_tables_at_fork();
  if (config_.isolates_tables) isolation_.emplace(config_, processor_, drivers_.mmu, stats);
  if (config_.tlb.may_hold_faults) spurious_faults_.emplace(drivers_.mmu, stats);
  if (alarms_.size() > 1)
    cores_ = std::make_unique<detail::Multiprocessing>(config_, *format_, drivers_, memory_, scheduler_, stats);
  for (std::size_t number = 1; number < alarms_.size(); ++number) {
    CoreSockets& sockets = other_cores.emplace_back();
    sockets.trap.register_b_transport(this, &Kernel::enter_on, static_cast<int>(number));
    processor_.add_core(sockets.bus, sockets.core);
  }
}

/// A shootdown enters on its receiver while the sender is still within.
void Kernel::enter_on(int number, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  Trap* const frame = detail::accept_trap(payload);
  if (frame == nullptr) return;
  memory_.lines.on_trap();
  Timeline time = detail::timeline_for(*frame, clock_, delay);
  const Processor::Scope scope(processor_, time, cause_of(frame->cause));
  const CoreId outer = processor_.move_to(static_cast<CoreId>(number));
  if (frame->cause == TrapCause::shootdown) {
    cores_->receive_shootdown();
  } else if (frame->cause == TrapCause::first_touch) {
    faults_.preload(*scheduler_.running(), frame->access);
    cores_->send_shootdowns();
    drivers_.mmu.complete_invalidations();
  } else {
    serve(*frame);
  }
  processor_.move_to(outer);
}

void Kernel::serve(Trap& frame) {
  Process* const process = scheduler_.running();
  if (process != nullptr && std::exchange(process->progress, frame.progress) != frame.progress)
    scheduler_.let_go(*process);
  scheduler_.note_entry(processor_.now());
  // These only finish a call that the thread has been charged for.
  const bool isolates = isolation_ && frame.cause != TrapCause::sleep && frame.cause != TrapCause::wake;
  if (isolates && process != nullptr) isolation_->change_table();
  handle(frame);
  leave(frame);
  drivers_.mmu.complete_invalidations();
  if (isolates && frame.resume == Resume::run) isolation_->change_table();
}

void Kernel::handle(const Trap& frame) {
  Process* const process = scheduler_.running();
  switch (frame.cause) {
    case TrapCause::boot: boot(); break;
    case TrapCause::interrupt: on_interrupt(frame); break;
    case TrapCause::fault:
      if (process != nullptr) on_fault(*process);  // Another core may have taken the thread off this one meanwhile.
      break;
    case TrapCause::system_call:
      processor_.run(KernelRoutine::trap);
      processor_.run(KernelRoutine::system_call);
      for (const TraceEvent& call : frame.calls) on_system_call(*process, call);
      break;
    case TrapCause::await_turn: scheduler_.block(*process, ProcessState::awaits_turn); break;
    case TrapCause::new_thread:
      processor_.run(KernelRoutine::trap);
      processor_.run(KernelRoutine::system_call);
      scheduler_.create_thread(frame.other, *process);
      break;
    case TrapCause::sleep: cores_->sleep(*process, frame.until); break;
    case TrapCause::stop:
      scheduler_.start_all_now();
      if (process != nullptr) end(*process, {ProcessEnding::stopped, {}});
      break;
    case TrapCause::wake:
    case TrapCause::first_touch:
    case TrapCause::shootdown: break;
  }
  for (const Arrival& arrival : frame.arrivals) spaces_.create(create_process(arrival.process, arrival.start).space);
  for (const ProcessId thread : frame.woken) {
    scheduler_.wake(thread, ProcessState::awaits_thread);
    scheduler_.wake(thread, ProcessState::awaits_turn);
  }
}

void Kernel::boot() {
  refills_.boot(*memory_.tables);
  drivers_.disk.probe();
}

void Kernel::on_interrupt(const Trap& frame) {
  processor_.run(KernelRoutine::trap);
  processor_.run(KernelRoutine::interrupt);
  if (frame.disk_line) drivers_.disk.on_interrupt();
  if (!frame.timer_line) return;
  alarms_[raw(processor_.core())].reset();
  cores_->on_timer();
  if (processor_.core() != CoreId{}) return;  // The daemons' timers are the first core's.
  ticker_.on_timer();
  daemon_.on_timer();
  load_.on_timer();
  collapser_.on_timer();
}

void Kernel::leave(Trap& frame) {
  // A process is not preempted between a fault and its retry, or it might never get to use the page.
  Process* const next = dispatch(frame.cause != TrapCause::fault);
  frame.resume = next != nullptr ? Resume::run : without_work();
  if (next != nullptr) {
    frame.next = next->id;
    frame.remedy = std::exchange(next->remedy, MissKind::none);
  }
  const bool has_switched = scheduler_.hand_to_cpu(next) != next;
  if (frame.resume != Resume::halt) cores_->leave(has_switched);
  frame.ended = scheduler_.bury();
  if (frame.resume != Resume::halt) set_alarm();
  scheduler_.note_leaving(processor_.now(), frame.resume == Resume::wait_for_disk);
}

Resume Kernel::without_work() const {
  if (scheduler_.is_finished()) return Resume::halt;
  const bool is_disk_busy = drivers_.disk.is_busy();
  if (is_disk_busy && cores_->is_held_up_by_disk()) return Resume::wait_for_disk;
  if (is_disk_busy || scheduler_.expects_arrivals() || scheduler_.expects_burials() ||
      scheduler_.count_running() + scheduler_.count(ProcessState::ready) > 0)
    return Resume::idle;
  throw Standstill("no process can go on: there are too few frames to finish one access. Raise os.frames.");
}

Process* Kernel::dispatch(bool may_preempt) {
  bool changes_thread = false;
  for (;; may_preempt = false) {  // Only the first choice may preempt.
    if (kill_for_memory()) continue;
    scheduler_.wake_those_left_waiting();
    load_.admit();
    Process* const process = scheduler_.choose(processor_.now(), may_preempt);
    if (process == nullptr) return nullptr;
    if (cores_->take_up(*process)) changes_thread = true;
    if (process->fault || populate(*process)) {
      processor_.report([&] { return event::FaultResumed{*process->fault}; });
      resolve_fault(*process);
      continue;
    }
    if (changes_thread || !memory_.asids.is_active(process->memory())) {
      const Processor::Scope scope(processor_, Cause::scheduler);
      ++switches_;
      processor_.run(KernelRoutine::context_switch);
      memory_.asids.activate(process->memory());
    }
    return process;
  }
}

void Kernel::set_alarm() {
  Cycles wanted = std::min(scheduler_.deadline(), cores_->deadline());
  if (processor_.core() == CoreId{})
    wanted = std::min({wanted, daemon_.deadline(), ticker_.deadline(), load_.deadline(), collapser_.deadline()});
  if (std::exchange(alarms_[raw(processor_.core())], wanted) == wanted) return;
  const Processor::Scope scope(processor_, Cause::scheduler);
  drivers_.timer.write(TimerRegister::alarm, wanted.value);
}

void Kernel::accessed(Span<const PhysicalAddress> addresses) {
  for (const PhysicalAddress address : addresses) {
    Page* const page = memory_.frames.page_at(address);
    if (page == nullptr || page->pool == nullptr) continue;
    page->pool->note_use(*page);
    faults_.huge_pages().note_use(*page);
  }
}

void Kernel::audit() {
  faults_.shut_down();
  cores_->shut_down();
  audit_memory(memory_, spaces_.pages_of_named_objects());
}

}  // namespace mmusim
