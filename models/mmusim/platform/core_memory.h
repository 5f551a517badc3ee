// One core's way to memory: its caches, and the views that its MMU and its timing model have of the rest.
#pragma once

#include <mmusim/hw/cache/caches.h>
#include <mmusim/hw/cores/core_link.h>
#include <mmusim/hw/memory/bus.h>
#include <mmusim/hw/memory/model_memory.h>
#include <mmusim/hw/timestamps/timed_memory.h>
#include <mmusim/platform/core.h>

namespace mmusim::detail {

struct SharedMemory {
  Bus& bus;
  Ram& ram;
  SnoopFilter* filter;  ///< Null unless several cores have caches.
};

/// It makes modules, and so must be made within one.
class CoreMemory {
 public:
  CoreMemory(const MachineConfig& config, CoreId id, Core& core, Initiator& from_os, SharedMemory shared,
             ModuleContext context);

  static std::size_t bus_sockets(const MachineConfig& config);
  /// For `SharedMemory::filter`.
  static std::unique_ptr<SnoopFilter> make_snoop_filter(const MachineConfig& config, Stats& stats);
  /// For the first core alone, whose caches pass it on: drops the lines that DMA overwrites.
  void snoop_dma_on(Bus& bus);

 private:
  DirectMemory direct_;
  std::unique_ptr<CoreLink> link_;
  std::unique_ptr<Caches> caches_;
  std::unique_ptr<TimedMemory> timed_;
  std::optional<ModelMemory> model_;
};

}  // namespace mmusim::detail
