#include <mmusim/os/cores/multiprocessing.h>
#include <mmusim/os/cores/node_tables.h>

namespace mmusim::detail {

Multiprocessing::Multiprocessing(const OsConfig& config, const TableFormat& format, Drivers& drivers,
                                 VirtualMemory& memory, Scheduler& scheduler, Stats& stats)
    : shootdowns_(config, drivers, memory, scheduler, stats),
      locks_(config.cores, drivers.processor, stats),
      config_(config),
      processor_(drivers.processor),
      signals_(drivers.processor),
      scheduler_(scheduler),
      cores_(config.cores.topology.cores,
             {Periodic(config.cores.shootdown == ShootdownMethod::lazy, config.cores.lazy_tick)}),
      stats_(stats),
      wakes_(stats.counter("os.wake_interrupts")),
      migrations_(stats.counter("os.thread_migrations")) {
  const Topology& topology = config.cores.topology;
  scheduler.serve_cores(topology, processor_);
  memory.asids.serve_cores(topology.cores, shootdowns_);
  memory.mapper.keep_in_step(shootdowns_);
  if (topology.nodes == 1) return;
  memory.tables = make_node_tables(config, format, memory.table_heap, processor_);
  memory.frames.choose_nodes_by(topology, [this, &topology] {
    return config_.cores.pages == PagePlacement::interleave ? static_cast<unsigned>(interleaved_++ % topology.nodes)
                                                            : topology.node_of(processor_.core());
  });
}

void Multiprocessing::before_mapping_call(const AddressSpace& space, const TraceEvent& call) {
  shootdowns_.prepare_for(space, call);
}

void Multiprocessing::after_mapping_call(AddressSpace& space, Cycles start) {
  shootdowns_.send();
  locks_.after_mapping_call(space, start);
}

void Multiprocessing::after_fault(const AddressSpace& space, VirtualAddress page, Cycles start) {
  locks_.after_fault(space, page, start);
}

void Multiprocessing::sleep(Process& thread, Cycles until) {
  if (until == Cycles::never()) return scheduler_.block(thread, ProcessState::awaits_thread);
  idle_until(until + config_.cores.send_cost + config_.cores.wake_latency);
  const Processor::Scope scope(processor_, Cause::interrupt);
  processor_.spend(config_.costs.trap + config_.costs.interrupt);
}

void Multiprocessing::idle_until(Cycles time) {
  const Processor::Scope scope(processor_, Cause::idle);
  processor_.time().pass_until(time);
}

bool Multiprocessing::take_up(Process& thread) {
  idle_until(thread.ready_at);
  const CoreId core = processor_.core();
  const CoreId from = std::exchange(last_cores_.try_emplace(thread.id, core).first->second, core);
  if (from != core) {
    ++migrations_;
    ++stats_.counter("process." + std::to_string(raw(thread.id)) + ".migrations");
    processor_.report([&] { return event::ThreadMigrated{processor_.since(processor_.now()), thread.id, from}; });
  }
  return std::exchange(cores_[raw(core)].last_thread, thread.id) != thread.id;
}

void Multiprocessing::on_timer() {
  Periodic& tick = cores_[raw(processor_.core())].tick;
  if (!tick.is_due(processor_.now())) return;
  shootdowns_.sweep();
  tick.finished(processor_.now());
}

/// A core that is idle owes nothing, and so has no ticks.
Cycles Multiprocessing::deadline() const {
  return scheduler_.running() != nullptr ? cores_[raw(processor_.core())].tick.deadline() : Cycles::never();
}

void Multiprocessing::leave(bool has_switched) {
  shootdowns_.send();
  Periodic& tick = cores_[raw(processor_.core())].tick;
  if (has_switched) shootdowns_.sweep();
  if (has_switched && tick.is_due(processor_.now())) tick.finished(processor_.now());
  const Processor::Scope scope(processor_, Cause::scheduler);
  scheduler_.take_cores_to_wake().for_each([this](CoreId core) {
    ++wakes_;
    processor_.spend(config_.cores.send_cost);
    signals_.wake(core);
  });
}

}  // namespace mmusim::detail
