// Turns a run's measurements into its JSON document.
#pragma once

#include <mmusim/platform/experiment.h>
#include <mmusim/platform/machine.h>

namespace mmusim {

struct FinishedRun {
  const Settings& settings;
  const MachineConfig& config;
  const RunOptions& options;
  const Workload& workload;
  const Measurement& measured;
  const MissProfile& profile;
  const std::map<ProcessId, ProcessReport>& reports;
};

Json describe_run(const FinishedRun& run);

}  // namespace mmusim
