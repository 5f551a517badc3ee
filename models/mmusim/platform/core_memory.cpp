#include <mmusim/platform/core_memory.h>

namespace mmusim::detail {

std::size_t CoreMemory::bus_sockets(const MachineConfig& config) {
  if (config.cpu.takes_turns) return config.cores.topology.cores;
  return config.mmu.cache.has_physical_levels() ? 1 : 2;
}

std::unique_ptr<SnoopFilter> CoreMemory::make_snoop_filter(const MachineConfig& config, Stats& stats) {
  return config.cpu.takes_turns && config.mmu.cache.has_physical_levels() ? std::make_unique<SnoopFilter>(stats)
                                                                          : nullptr;
}

CoreMemory::CoreMemory(const MachineConfig& config, CoreId id, Core& core, Initiator& from_os, SharedMemory shared,
                       ModuleContext context)
    : direct_(shared.bus.schedule(), shared.ram, config.ram_base) {
  if (config.cores.topology.nodes > 1) direct_.set_distance({config.cores, id, context.stats});
  if (config.cpu.takes_turns) {
    link_ = std::make_unique<CoreLink>("link", id, direct_, context.clock);
    link_->bus.bind(shared.bus.processors[raw(id)]);
  }
  const auto bind_to_bus = [&](Initiator& initiator, std::size_t socket) {
    if (link_) return initiator.bind(link_->from_core);
    initiator.bind(shared.bus.processors[socket]);
  };

  if (config.mmu.cache.has_physical_levels()) {
    caches_ = std::make_unique<Caches>("caches", config.mmu.cache, direct_, context, shared.filter);
    bind_to_bus(caches_->bus, 0);
    from_os.bind(caches_->from_os);
  } else {
    bind_to_bus(from_os, 1);
  }

  if (config.cpu.uses_timestamps()) {
    timed_ = std::make_unique<TimedMemory>(config.mmu, config.page_size(), caches_ ? &caches_->timed().tags : nullptr,
                                           direct_, context.stats);
    core.cpu.timed_memory.bind(*timed_);
    core.mmu.memory.bind(timed_->log.from_mmu);
  }
  Initiator& from_mmu = timed_ ? timed_->log.memory : core.mmu.memory;
  if (caches_) {
    from_mmu.bind(caches_->from_mmu);
  } else {
    bind_to_bus(from_mmu, 0);
  }
  if (config.mmu.prefetch.kind != PrefetchKind::none && !timed_) shared.bus.schedule().keep_calendar();
  if (config.cpu.path != CpuPath::burst) return;
  if (timed_) {
    core.mmu.take_bursts_over(timed_->log);
  } else {
    core.mmu.take_bursts_over(model_.emplace(caches_ ? &caches_->timed() : nullptr, direct_));
  }
}

void CoreMemory::snoop_dma_on(Bus& bus) {
  if (!caches_) return;
  bus.on_dma_write([caches = caches_.get()](PhysicalAddress address, u64 bytes) { caches->drop(address, bytes); });
}

}  // namespace mmusim::detail
