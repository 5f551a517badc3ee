// Reruns a workload with each of a few changes that a user might make, and ranks what they gain.
#pragma once

#include <explore/sweep_plan.h>

namespace mmusim::explore {

/// The `what_if` of a run's result. The request has one workload, of traces that can be read again, and varies nothing.
Json try_changes(SweepRequest request);

}  // namespace mmusim::explore
