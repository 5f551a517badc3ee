// The cores after the first, and all that only a machine with several needs.
#pragma once

#include <mmusim/hw/cores/banked_device.h>
#include <mmusim/hw/cores/signals.h>
#include <mmusim/platform/core_memory.h>

#include <deque>

namespace mmusim {

class Machine;

namespace detail {

class MoreCores : public sc_core::sc_module {
 public:
  CoreTurns turns;

  /// Maps each core's devices on the machine's bus, the first core's too.
  MoreCores(const sc_core::sc_module_name& name, Machine& machine, const MachineConfig& config, Workload& workload,
            CpuMonitor& monitor, SnoopFilter* filter, ModuleContext context);
  ~MoreCores() override;

  /// Of all cores.
  std::vector<Tlb*> tlbs() const;

 private:
  class FurtherCore;

  void add_devices(Core& core, tlm::tlm_target_socket<>& timer, ModuleContext context);

  SignalNetwork network_;
  BankedDevice mmus_{"mmus"};
  BankedDevice timers_{"timers"};
  BankedDevice signals_{"signals"};
  std::deque<CoreSignals> signals_by_core_;
  std::vector<std::unique_ptr<FurtherCore>> cores_;
};

}  // namespace detail
}  // namespace mmusim
