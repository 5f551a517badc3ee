// One seeded machine and workload, run on every path and under --check.
#pragma once

#include <soak/random_machine.h>
#include <soak/random_workload.h>

#include <mmusim/platform/simulate.h>

namespace mmusim::soak {

using Traces = std::vector<std::vector<Batch>>;

/// Simulates in a child process, so it can be called any number of times. `in_order` reads the traces as a pipe does.
/// Each trace starts `stagger` after the one before.
Json simulate_apart(const Settings& settings, const Traces& traces, const RunOptions& options = {},
                    bool in_order = false, Cycles stagger = {});

/// Where two results differ, apart from their configs and options. Empty if they agree.
std::string differences(Json a, Json b);

/// Throws an Error that gives the machine unless the paths agree, the check passes and the counts add up.
/// `overrides` are KEY=VALUE. Returns the result.
Json run_trial(u64 seed, const std::vector<std::string>& overrides = {});

}  // namespace mmusim::soak
