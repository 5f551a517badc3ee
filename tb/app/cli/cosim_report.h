// How a co-simulation's outcome is told.
#pragma once

#include <cli/rtl_options.h>
#include <report/page.h>

namespace mmusim::cli {

/// Gives a result its `cosim` member, and the warnings that go with that.
void add_cosim_outcome(Json& result, const cosim::Cosimulation& cosimulation);

/// Coverage, hit rates and the verdict, from the `cosim` member of a result.
std::string summarise_cosim(const Json& cosim, bool is_in_full);

/// The verdict and the coverage of a result that has only a `cosim` member.
report::Page cosim_page(const Json& result);

struct CosimFailure {
  Json cosim;
  std::string message;  ///< The mismatch, what it has been shrunk to, and a command that replays it.
};

/// This is the last use of `cosimulation`. `machine` is the options that describe the machine.
CosimFailure explain_failure(cosim::Cosimulation& cosimulation, const std::string& mismatch, const RtlOptions& options,
                             const MachineOptions& machine);

}  // namespace mmusim::cli
