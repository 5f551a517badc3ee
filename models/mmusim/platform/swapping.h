// How much of a run's time went to swapping, which is all the paging that more memory would have spared it.
#pragma once

#include <mmusim/platform/json.h>

#include <optional>

namespace mmusim {

/// The share, of the cycles in which a core was not idle, for a result whose time is mostly swapping. Nothing for
/// others.
std::optional<double> share_if_mostly_swapping(const Json& result);

}  // namespace mmusim
