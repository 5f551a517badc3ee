#include <mmusim/platform/machine.h>

namespace mmusim {

Machine::Machine(const sc_core::sc_module_name& name, const MachineConfig& config, Workload& workload,
                 CpuMonitor& monitor, Board board)
    : sc_module(name),
      core("core", config, workload, monitor, board),
      bus("bus", config.bus, 2, board),
      ram("ram", config.ram, board),
      timer("timer", board),
      disk("disk", config.disk, board),
      os("os", config.os, board.clock, board.stats),
      direct_memory_(bus.schedule(), ram, config.ram_base) {
  bus.map(ram.socket, config.ram_base, config.ram.bytes);
  bus.map(core.mmu.registers, DeviceMap::mmu, DeviceMap::window);
  bus.map(timer.registers, DeviceMap::timer, DeviceMap::window);
  bus.map(disk.registers, DeviceMap::disk, DeviceMap::window);

  core.mmu.memory.bind(bus.processors[0]);
  if (config.cpu.path == CpuPath::burst) core.mmu.burst_memory.bind(direct_memory_);
  os.bus.bind(bus.processors[1]);
  disk.dma.bind(bus.dma);

  core.cpu.trap.bind(os.trap);
  os.core.bind(core.cpu.supervisor);
  if (find_policy(config.os.policy.name).sees_every_use()) core.mmu.history.bind(os);

  timer.interrupt.bind(timer_line_);
  core.cpu.timer_interrupt.bind(timer_line_);
  disk.interrupt.bind(disk_line_);
  core.cpu.disk_interrupt.bind(disk_line_);
}

}  // namespace mmusim
