// What every part of the kernel works on. Each member is built from those above it.
#pragma once

#include <mmusim/os/cores/other_cores.h>
#include <mmusim/os/faults/fault_handler.h>
#include <mmusim/os/spaces/space_manager.h>

namespace mmusim::detail {

struct Subsystems {
  Subsystems(Initiator& bus, Initiator& core, OsConfig chosen, Stats& stats);

  OsConfig config;
  std::unique_ptr<TableFormat> format;
  MemoryLayout layout;
  Drivers drivers;
  Processor& processor;
  VirtualMemory memory;
  Scheduler scheduler;
  PageOut page_out;
  FaultHandler faults;
  SpaceManager spaces;
  std::unique_ptr<OtherCores> cores = std::make_unique<OtherCores>();
};

}  // namespace mmusim::detail
