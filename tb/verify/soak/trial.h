// One seeded machine and workload, run on every path, by every route and under --check.
#pragma once

#include <soak/random_machine.h>
#include <soak/random_workload.h>

#include <mmusim/platform/simulate.h>

namespace mmusim::soak {

using Traces = std::vector<std::vector<Batch>>;

/// How a trace reaches the machine. All must give one result.
enum class Route : u8 {
  file,
  as_made,
  /// In other batches. If it tells its waits, its processes also take other turns, as in a second recording.
  cut_anew,
};

/// Simulates in a child process, so it can be called any number of times. Each trace starts `stagger` after the one
/// before.
Json simulate_apart(const Settings& settings, const Traces& traces, const RunOptions& options = {},
                    Route route = Route::file, Cycles stagger = {});

/// Where two results differ, apart from their configs and options. Empty if they agree.
std::string differences(Json a, Json b);

/// Throws an Error that gives the machine unless the paths agree, the check passes and the counts add up.
/// `overrides` are KEY=VALUE. Returns the result.
Json run_trial(u64 seed, const std::vector<std::string>& overrides = {});

}  // namespace mmusim::soak
