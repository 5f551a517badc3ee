// What studies are described with: workloads, timed runs and untimed replays.
#pragma once

#include <explore/pages.h>
#include <studies/study.h>

#include <mmusim/base/events.h>

#include <fmt/format.h>

namespace mmusim::studies {

/// Opens a workload afresh for each run.
using Recipe = std::function<std::unique_ptr<TraceSource>()>;

GeneratorConfig workload(const std::string& kind, u64 pages, u64 references);
Recipe generated(const GeneratorConfig& config);
Recipe listed(const std::vector<Reference>& references, const std::vector<TraceEvent>& events = {});

/// A run's result, whose numbers are read by dotted name.
struct Timed {  // NOLINT(bugprone-exception-escape): Json's destructor allocates.
  Json json;
  double operator[](std::string_view path) const { return *find_path(json, path); }
};

/// Runs a preset with `keys`, which are KEY=VALUE between spaces, and a process for each recipe.
Timed timed_on(const std::string& preset, const std::string& keys, const std::vector<Recipe>& processes,
               u64 warmup = 0);
inline Timed timed(const std::string& keys, const std::vector<Recipe>& processes, u64 warmup = 0) {
  return timed_on("textbook", keys, processes, warmup);
}

/// Runs a preset under a listener, and puts what `heard` then gives in the result, under that name.
Timed listened_to(const std::string& preset, const std::string& keys, std::vector<Batch> trace,
                  const std::function<void(Listener&)>& listen, const std::function<u64()>& heard);

/// What the timed runs since the last call have warned of, each once.
std::vector<std::string> take_warnings();

struct Replayed {
  Json json;
  double operator()(const std::string& policy, u64 frames, const char* key = "faults") const;
};

Replayed replayed(const Recipe& recipe, const std::vector<std::string>& policies, const std::vector<u64>& frames,
                  explore::PagesRequest request = {});

/// A claim that a figure is `published`, to within a share of it.
Claim figure(const std::string& what, double published, double measured, const std::string& unit, double tolerance = 0);

}  // namespace mmusim::studies
