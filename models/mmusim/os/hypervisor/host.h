// What all parts of the hypervisor work with: the OS's own drivers, on the host's side of the second stage.
#pragma once

#include <mmusim/os/drivers/signal_driver.h>
#include <mmusim/os/hypervisor/config.h>
#include <mmusim/os/memory/virtual_memory.h>

namespace mmusim::detail {

class Host {
 public:
  /// The sockets are the first core's.
  Host(HostConfig host, const OsConfig& guests, Initiator& bus, Initiator& core, Stats& machines_stats);

  /// How the OS's parts are set up for the host.
  static OsConfig os_for(const HostConfig& host, const OsConfig& guests, const Geometry& geometry);

  /// Pays for a guest's way out and back in.
  void take_exit(ExitReason reason);
  std::size_t core() const { return raw(processor.core()); }
  std::size_t cores() const { return guest_os.cores.topology.cores; }

  const HostConfig config;
  const OsConfig guest_os;
  const std::unique_ptr<TableFormat> guest_format;
  const MemoryLayout guest_layout;
  const std::unique_ptr<TableFormat> format;
  const OsConfig os;
  const MemoryLayout layout;

  Stats& stats;  ///< Its names start with `host.`
  Drivers drivers;
  Processor& processor;
  DeviceWindow<MmuRegister> mmu_registers{processor, DeviceMap::mmu};
  SignalDriver signals{processor};
  TableHeap table_heap;

 private:
  std::array<u64*, exit_reason_names.size()> exits_{};
};

}  // namespace mmusim::detail
