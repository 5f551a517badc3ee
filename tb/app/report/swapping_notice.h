// How a result whose time is mostly swapping is marked for its reader, ahead of all its figures.
#pragma once

#include <report/page.h>

#include <mmusim/platform/swapping.h>

namespace mmusim::report {

/// A sentence, or nothing.
inline std::string swapping_notice(const Json& result) {
  const std::optional<double> share = share_if_mostly_swapping(result);
  if (!share) return {};
  return "SWAPPING takes " + format_share(*share) + " of the time, since the programs do not fit in memory.";
}

}  // namespace mmusim::report
