#include <mmusim/base/error.h>
#include <mmusim/platform/result.h>
#include <mmusim/platform/simulate.h>

#include <fmt/core.h>

namespace mmusim {
namespace {

MachineConfig configured(const Settings& settings, const RunOptions& options) {
  MachineConfig config = settings.build();
  config.cpu.seed = config.os.policy.seed = options.seed;
  for (LevelConfig& level : config.mmu.tlb.levels) level.array.lfsr_seed = lfsr_seed_for(options.seed);
  config.cpu.check = config.mmu.audit = config.disk.patterned_files = options.check;
  if (options.configure) options.configure(config);
  return config;
}

}  // namespace

Json simulate(const Settings& settings, Workload& workload, const RunOptions& options) {
  if (sc_core::sc_start_of_simulation_invoked()) throw Error("a process can simulate only one machine");
  const MachineConfig config = configured(settings, options);
  Stats stats;
  Experiment experiment(options, stats);
  Machine machine("machine", config, workload, experiment, {Clock{}, stats});
  experiment.watch(machine.core.cpu);
  if (options.prepare) options.prepare(machine);
  sc_core::sc_start();

  try {
    const Measurement measured = experiment.measurement();
    if (options.check) machine.os.audit();
    return describe_run({settings, config, options, workload, measured, machine.os.reports()});
  } catch (const Mismatch& mismatch) {
    throw Mismatch(fmt::format("mismatch at cycle {}, reference {}: {}", experiment.end().value,
                               machine.core.cpu.issued(), mismatch.what()));
  }
}

}  // namespace mmusim
