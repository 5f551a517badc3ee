// What a sweep is to do: its points, each named by a hash of all that decides its result.
#pragma once

#include <host/files.h>
#include <host/process.h>

#include <mmusim/platform/simulate.h>
#include <mmusim/trace/open.h>

namespace mmusim::explore {

/// What a sweep's recommendation must meet.
struct SweepGoal {
  double tolerance = 0.01;    ///< How much slower than the best design will do.
  std::optional<u64> budget;  ///< In gate equivalents.
};

struct SweepRequest {
  std::vector<std::vector<std::string>> workloads;  ///< The traces of each.
  Settings settings;
  std::vector<std::string> variations;  ///< KEY=VALUES.
  ReadOptions reading;
  RunOptions options;
  std::string command;  ///< That reproduces it.
  SweepGoal goal;
  unsigned seeds = 5;  ///< For each point whose machine draws at random.
};

/// One combination of the varied values.
struct Variant {
  Json values;  ///< By key.
  Settings settings;
  Json area;  ///< From synthesis, if any.
};

/// Every combination, checked. Throws an InputError that names the first that cannot be built.
std::vector<Variant> expand_variants(const SweepRequest& request);

/// For a budget. Throws an InputError if the area would leave out a part of any variant.
void require_costs(const std::vector<Variant>& variants);

/// Gives each variant that the RTL can build the figures of its synthesis.
void add_area(std::vector<Variant>& variants, unsigned jobs);

struct Point {
  std::string id;
  host::Words arguments;  ///< Of mmusim, run in the sweep's folder.
};

class SweepFolder;

/// Converts the traces into the folder, and writes each point's config and the manifest. Returns the distinct points.
std::vector<Point> plan_sweep(const SweepRequest& request, const std::vector<Variant>& variants,
                              const SweepFolder& folder);

}  // namespace mmusim::explore
