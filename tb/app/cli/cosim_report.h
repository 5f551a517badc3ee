// How a co-simulation's outcome is told. Each of these takes the `cosim` member of a result, unless it says otherwise.
#pragma once

#include <report/page.h>

#include <mmusim/base/types.h>

namespace mmusim::cli {

/// Whether anything was checked.
bool has_verdict(const Json& cosim);
const char* why_no_verdict(const Json& cosim);
/// The bins and scenarios that were never reached.
std::vector<std::string> coverage_holes(const Json& cosim);

/// Coverage, hit rates, waivers and the verdict.
std::string summarise_cosim(const Json& cosim, bool is_in_full);
/// Each mismatch, what it has been shrunk to, and a command that replays it.
std::string tell_findings(const Json& cosim);
std::string tell_finding(const Json& finding);

/// The verdict, the findings and the coverage, from a whole result.
report::Page cosim_page(const Json& result);
/// `seed` is that of a run with only one.
std::string as_junit(const Json& cosim, u64 seed, bool requires_coverage);

}  // namespace mmusim::cli
