// What puts a sweep's conclusions in doubt: its runs' warnings, and swapping.
#pragma once

#include <explore/sweep_folder.h>

namespace mmusim::explore {

/// Those of every trace and of every seed of every point. Each comes once, after the points that gave it.
std::vector<std::string> warnings_of(const SweepResults& sweep);

/// The number of `points` whose time is mostly swapping, and the `largest_share` of it. Null if there are none.
Json swapping_in(const SweepResults& sweep);

}  // namespace mmusim::explore
