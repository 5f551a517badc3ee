// The stories that a self-test tells: those of stress that software can act out, and a few that need a whole core.
#pragma once

#include <cosim/mmu/scenarios.h>

#include <vector>

namespace mmusim::selftest {

std::vector<cosim::Scenario> scenarios_for_software(const cosim::MmuShape& shape);

}  // namespace mmusim::selftest
