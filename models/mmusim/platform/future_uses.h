// Reads a trace ahead of the run, for the policy that knows the future.
#pragma once

#include <mmusim/hw/cpu/config.h>
#include <mmusim/platform/simulate.h>
#include <mmusim/policy/policy.h>

namespace mmusim {

struct FutureUses {
  std::shared_ptr<const NextUses> future;
  Workload workload;  ///< To run in place of the one that has been read.
  bool exact = true;  ///< False for a window, whose pages are in memory before their first use.
};

/// Throws an InputError if there are several processes, whose order depends on the policy's own choices.
FutureUses find_future_uses(Workload& workload, const CpuConfig& cpu, const RunOptions& options);

}  // namespace mmusim
