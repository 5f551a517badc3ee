// One result for the stress of several seeds.
#pragma once

#include <mmusim/base/types.h>
#include <mmusim/platform/json.h>

#include <vector>

namespace mmusim::cosim {

/// Counts and coverage add up, and each rule keeps its shortest case. `cosim.seeds` says what each seed has found.
Json merge_seeds(const std::vector<Json>& results, u64 first_seed);

}  // namespace mmusim::cosim
