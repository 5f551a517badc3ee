#include <mmusim/os/cores/multiprocessing.h>

#include <mmusim/os/kernel/subsystems.h>

namespace mmusim::detail {

Subsystems::Subsystems(Initiator& bus, Initiator& core, OsConfig chosen, Stats& stats)
    : config(std::move(chosen)),
      format(make_format(config.paging)),
      layout(format->geometry(), config),
      drivers(bus, core, config, layout, stats),
      processor(drivers.processor),
      memory(config, layout, *format, drivers, stats),
      scheduler(config.time_slice, stats),
      page_out(config, drivers, memory, scheduler, stats),
      faults(config, drivers, memory, scheduler, page_out, stats),
      spaces(config.paging.usage, memory, page_out) {
  if (config.fork == ForkKind::linux_like) spaces.copy_tables_at_fork();
  if (config.cores.topology.cores > 1)
    cores = std::make_unique<Multiprocessing>(config, *format, drivers, memory, scheduler, stats);
}

}  // namespace mmusim::detail
