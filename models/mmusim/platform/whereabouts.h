// Says where each process stands, for a run that cannot go on.
#pragma once

#include <mmusim/platform/machine.h>

namespace mmusim::detail {

/// A line for each of the first few processes, each after a newline: its state, and the access that it is at.
std::string whereabouts(Machine& machine, const Workload& workload);

}  // namespace mmusim::detail
