// The whole machine, wired: a core, the bus, RAM, a timer, a disk and the OS.
#pragma once

#include <mmusim/hw/bus.h>
#include <mmusim/hw/caches.h>
#include <mmusim/hw/disk.h>
#include <mmusim/hw/timer.h>
#include <mmusim/os/kernel.h>
#include <mmusim/platform/core.h>

namespace mmusim {

class Machine : public sc_core::sc_module {
 public:
  Core core;
  Bus bus;
  Ram ram;
  Timer timer;
  Disk disk;
  Kernel os;

  Machine(const sc_core::sc_module_name& name, const MachineConfig& config, Workload& workload, CpuMonitor& monitor,
          Board board);

 private:
  void wire_memory(const MachineConfig& config, Board board);

  DirectMemory direct_memory_;
  std::unique_ptr<Caches> caches_;
  InterruptLine timer_line_{"timer_line"};
  InterruptLine disk_line_{"disk_line"};
};

}  // namespace mmusim
