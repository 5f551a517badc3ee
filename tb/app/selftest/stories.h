// The stories that only a whole core can be told.
#pragma once

#include <cosim/mmu/scenarios.h>

#include <vector>

namespace mmusim::selftest {

std::vector<cosim::Scenario> core_scenarios();

}  // namespace mmusim::selftest
