#include <mmusim/base/error.h>
#include <mmusim/platform/foresight.h>
#include <mmusim/platform/result.h>
#include <mmusim/platform/simulate.h>

#include <fmt/core.h>

#ifdef __SANITIZE_ADDRESS__
#include <pthread.h>
#include <sanitizer/common_interface_defs.h>
#endif

namespace mmusim {
namespace {

void run_kernel() {
  sc_core::sc_start();
#ifdef __SANITIZE_ADDRESS__
  // SystemC 2.3.4 tells AddressSanitizer that the main stack is empty, so the next exception would look like an
  // overflow. This gives it the true bounds again.
  pthread_attr_t attributes;
  void* stack = nullptr;
  std::size_t bytes = 0;
  void* fake_stack = nullptr;
  pthread_getattr_np(pthread_self(), &attributes);
  pthread_attr_getstack(&attributes, &stack, &bytes);
  pthread_attr_destroy(&attributes);
  __sanitizer_start_switch_fiber(&fake_stack, stack, bytes);
  __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
#endif
}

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
  MachineConfig config = configured(settings, options);
  std::optional<Foresight> foresight;
  if (find_policy(config.os.policy.name).input == PolicyInput::future) {
    foresight = foresee(workload, config.page_size(), options);
    config.os.policy.future = foresight->future;
  }
  Stats stats;
  Experiment experiment(options, stats);
  Machine machine("machine", config, foresight ? foresight->workload : workload, experiment, {Clock{}, stats});
  experiment.watch(machine.core.cpu);
  if (options.prepare) options.prepare(machine);
  run_kernel();

  try {
    const Measurement measured = experiment.measurement();
    if (options.check) machine.os.audit();
    Json result = describe_run({settings, config, options, workload, measured, machine.os.reports()});
    if (foresight && !foresight->exact) {
      result["warnings"].push_back(
          "the trace unmaps pages and opt knows them by address, so it may not be the exact optimum");
    }
    return result;
  } catch (const Mismatch& mismatch) {
    throw Mismatch(fmt::format("mismatch at cycle {}, reference {}: {}", experiment.end().value,
                               machine.core.cpu.issued(), mismatch.what()));
  }
}

}  // namespace mmusim
