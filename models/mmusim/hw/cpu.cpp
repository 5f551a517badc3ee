#include <mmusim/base/error.h>
#include <mmusim/hw/cpu.h>

#include <fmt/core.h>

namespace mmusim {

Cpu::Cpu(const sc_core::sc_module_name& name, const CpuConfig& config, Workload& workload, CpuMonitor& monitor,
         Board board)
    : sc_module(name),
      config_(config),
      workload_(workload),
      monitor_(monitor),
      clock_(board.clock),
      data_(Reference::max_size),
      references_(board.stats.counter("references")),
      instructions_(board.stats.counter("instructions")),
      kernel_references_(board.stats.counter("kernel.references")),
      interrupts_(board.stats.counter("cpu.interrupts")) {
  if (config.check) check_.emplace(config.remap.page_size, config.seed, board.stats);
  for (std::size_t trace = 0; trace < workload.traces(); ++trace) {
    images_.push_back({AddressRemap(config.remap, workload.trace_name(trace)), {}});
  }
  supervisor.register_b_transport(this, &Cpu::run_for_kernel);
  SC_THREAD(main);
  set_stack_size(bit(21));  // The OS and the trace decoders run on this thread too.
}

void Cpu::main() {
  std::exception_ptr error;
  try {
    run();
  } catch (const sc_core::sc_unwind_exception&) {
    throw;
  } catch (...) {
    error = std::current_exception();
  }
  monitor_.halted(error);
}

void Cpu::run() {
  Trap boot;
  boot.arrivals = workload_.arrivals();
  take(boot);
  while (state_ != Resume::halt) {
    if (config_.path == CpuPath::lockstep) synchronise(ahead_);
    catch_up(ahead_);
    if (running_ == nullptr) {
      sleep();
    } else if (interrupt_pending() && !just_resumed_) {
      take(TrapCause::interrupt);
    } else {
      step(*running_);
    }
  }
}

void Cpu::sleep() {
  Timeline time(clock_, ahead_, &breakdown_);
  if (!interrupt_pending()) {
    // Nothing is due before our own time, so whatever wakes us comes later.
    wait(timer_interrupt.posedge_event() | disk_interrupt.posedge_event());
    ahead_ = sc_core::SC_ZERO_TIME;
  }
  time.charge(state_ == Resume::wait_for_disk ? Cause::disk_wait : Cause::idle);
  take(TrapCause::interrupt);
}

void Cpu::step(Program& program) {
  if (program.in_flight()) return run_reference(program);
  if (issued_ == orders_.next_milestone && !orders_.stop) orders_ = monitor_.reached(issued_);
  if (orders_.stop) return take(TrapCause::stop);
  if (program.needs_batch()) return fetch_batch(program);
  if (program.has_event()) return system_call(program, program.take_event());
  if (run_burst(program)) return;
  count_issue(program, {1, program.ahead()[0].kind == AccessKind::fetch ? 1U : 0U});
  program.issue();
  run_reference(program);
}

void Cpu::fetch_batch(Program& program) {
  const Workload::Supply supply = program.refill(workload_);
  if (supply.kind == Workload::Supply::Kind::batch) return monitor_.batch_loaded();
  if (supply.kind == Workload::Supply::Kind::end) return system_call(program, Event{});
  const Arrival arrival{supply.other, {}};
  Trap frame;
  frame.cause = supply.kind == Workload::Supply::Kind::wait ? TrapCause::await_turn : TrapCause::arrival;
  frame.other = supply.other;
  frame.arrivals = {&arrival, 1};
  take(frame);
}

void Cpu::system_call(Program& program, Event event) {
  if (event.has_range() && !config_.follow_regions) return;
  if (event.kind == EventKind::fork) event.child = workload_.fork(program.id(), event);
  if (check_) check_->shadow().apply(program.id(), event);
  const std::vector<Event> calls = program.image().remap(event);
  Trap frame;
  frame.cause = TrapCause::system_call;
  frame.calls = calls;
  take(frame);
}

/// False if the next reference must take the plain path, which it then may do at once.
bool Cpu::run_burst(Program& program) {
  if (config_.path != CpuPath::burst || check_ || orders_.plain || bursts.size() == 0 || interrupt_pending())
    return false;
  const Cycles room = clock_.room(ahead_);
  if (room == Cycles{}) return false;
  const Span<const Reference> offered = program.ahead().first(orders_.next_milestone - issued_);

  const BurstResult result = bursts->run({offered, now(), room, config_.instruction, breakdown_});
  ahead_ += clock_.time_of(result.cycles);
  count_issue(program, result.run);
  program.complete(result.run.references);
  just_resumed_ = false;
  return !result.met_obstacle;
}

void Cpu::count_issue(const Program& program, HitRun run) {
  const u64 instructions = program.image().rule.instructions(run.references, run.fetches);
  issued_ += run.references;
  references_ += run.references;
  instructions_ += instructions;
  breakdown_[Cause::execute] += config_.instruction * instructions;
  ahead_ += clock_.time_of(config_.instruction * instructions);
}

void Cpu::run_reference(Program& program) {
  just_resumed_ = false;
  while (program.in_flight()) {
    const Piece piece = program.piece();
    if (!perform(program, piece)) return take(TrapCause::fault);
    program.complete(piece);
  }
}

bool Cpu::perform(Program& program, const Piece& piece) {
  const Timeline time(clock_, ahead_, nullptr);
  if (config_.announce_first_touch && program.is_new_page(piece.access.address)) {
    Trap frame;
    frame.cause = TrapCause::first_touch;
    frame.access = piece.access;
    trap.send({tlm::TLM_IGNORE_COMMAND, 0, Span<u8>(data_).first(1)}, time, &frame);
  }
  const Span<u8> bytes(data_.data(), piece.bytes);
  if (check_) check_->prepare(bytes);
  AccessInfo info;
  info.fetch = piece.access.kind == AccessKind::fetch;
  info.retry = program.attempt();
  info.account = &breakdown_;
  const auto command = piece.access.is_store() ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND;
  if (!mmu.send({command, piece.access.address.value, bytes}, time, &info)) {
    if (info.fault != Fault::none) return false;
    throw Error(fmt::format("the access to {:#x} met a bus error", piece.recorded.value));
  }
  if (check_) check_->completed(program.id(), piece, bytes);
  return true;
}

void Cpu::run_for_kernel(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  auto* const info = payload.get_extension<AccessInfo>();
  if (info == nullptr) return payload.set_response_status(tlm::TLM_COMMAND_ERROR_RESPONSE);
  info->privilege = Privilege::supervisor;
  kernel_references_ += info->retry ? 0 : 1;
  mmu->b_transport(payload, delay);
}

void Cpu::take(TrapCause cause) {
  Trap frame;
  frame.cause = cause;
  take(frame);
}

void Cpu::take(Trap& frame) {
  frame.progress = running_ != nullptr ? running_->progress() : 0;
  frame.timer_line = timer_interrupt.read();
  frame.disk_line = disk_interrupt.read();
  frame.account = &breakdown_;
  interrupts_ += frame.cause == TrapCause::interrupt ? 1 : 0;
  trap.send({tlm::TLM_IGNORE_COMMAND, 0, Span<u8>(data_).first(1)}, Timeline(clock_, ahead_, nullptr), &frame);

  const bool runs = frame.resume == Resume::run;
  if (runs ? running_ == nullptr || running_->id() != frame.next : running_ != nullptr) {
    monitor_.switched(runs ? std::optional(frame.next) : std::nullopt);
  }
  for (const ProcessId process : frame.ended) {
    programs_.erase(process);
    workload_.end(process);
    if (check_) check_->shadow().forget(process);
  }
  state_ = frame.resume;
  running_ = runs ? &program_of(frame.next) : nullptr;
  // One access is attempted before the next interrupt, so that even the shortest time slice makes progress.
  just_resumed_ = true;
}

Program& Cpu::program_of(ProcessId process) {
  ProgramImage& image = images_[workload_.trace_of(process)];
  return programs_.try_emplace(process, process, image, config_.remap.page_size).first->second;
}

}  // namespace mmusim
