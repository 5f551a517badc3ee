#include <mmusim/platform/machine.h>
#include <mmusim/platform/more_cores.h>

namespace mmusim::detail {

/// The disk interrupts only the first core.
class MoreCores::FurtherCore : public sc_core::sc_module {
 public:
  Core core;
  Timer timer;

  FurtherCore(const sc_core::sc_module_name& name, const MachineConfig& config, CoreId id, Workload& workload,
              CpuMonitor& monitor, Machine& machine, SharedMemory shared, ModuleContext context)
      : sc_module(name),
        core("core", config, workload, monitor, context),
        timer("timer", context),
        memory_(config, id, core, machine.supervise(core, id, config), shared, context) {
    timer.interrupt.bind(timer_line_);
    core.cpu.timer_interrupt.bind(timer_line_);
    core.cpu.disk_interrupt.bind(unused_line_);
  }

 private:
  CoreMemory memory_;
  InterruptLine timer_line_{"timer_line"};
  InterruptLine unused_line_{"unused_line"};
};

MoreCores::MoreCores(const sc_core::sc_module_name& name, Machine& machine, const MachineConfig& config,
                     Workload& workload, CpuMonitor& monitor, SnoopFilter* filter, ModuleContext context)
    : sc_module(name), turns("turns", config.cores.quantum, monitor, context), network_{config.cores, turns} {
  machine.bus.schedule().keep_calendar();
  machine.bus.map(mmus_.bus, DeviceMap::mmu, DeviceMap::window);
  machine.bus.map(timers_.bus, DeviceMap::timer, DeviceMap::window);
  machine.bus.map(signals_.bus, DeviceMap::signals, DeviceMap::window);
  add_devices(machine.core, machine.timer.registers, context);

  MachineConfig further = config;
  further.cpu.shared_source = &machine.core.cpu.source();
  if (config.mmu.tlb.shares_second_level) further.mmu.tlb.second_level_of = &machine.core.mmu.tlb();
  while (cores_.size() + 1 < config.cores.topology.cores) {
    const auto id = static_cast<CoreId>(cores_.size() + 1);
    FurtherCore& added = *cores_.emplace_back(
        std::make_unique<FurtherCore>(("core_" + std::to_string(raw(id))).c_str(), further, id, workload, monitor,
                                      machine, SharedMemory{machine.bus, machine.ram, filter}, context));
    add_devices(added.core, added.timer.registers, context);
  }
}

MoreCores::~MoreCores() = default;

std::vector<Tlb*> MoreCores::tlbs() const {
  std::vector<Tlb*> all;
  all.reserve(network_.mmus.size());
  for (Mmu* mmu : network_.mmus) all.push_back(&mmu->tlb());
  return all;
}

void MoreCores::add_devices(Core& core, tlm::tlm_target_socket<>& timer, ModuleContext context) {
  const auto id = static_cast<CoreId>(network_.mmus.size());
  turns.add(core.cpu);
  network_.mmus.push_back(&core.mmu);
  network_.handlers.emplace_back();
  mmus_.devices.bind(core.mmu.registers);
  timers_.devices.bind(timer);
  signals_.devices.bind(
      signals_by_core_.emplace_back(("signals_" + std::to_string(raw(id))).c_str(), id, network_, context).registers);
}

}  // namespace mmusim::detail
