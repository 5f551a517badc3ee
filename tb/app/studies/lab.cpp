#include <host/process.h>
#include <studies/lab.h>

#include <mmusim/base/text.h>
#include <mmusim/platform/simulate.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace mmusim::studies {

GeneratorConfig workload(const std::string& kind, u64 pages, u64 references) {
  GeneratorConfig config;
  config.kind = kind;
  config.pages = pages;
  config.references = references;
  return config;
}

Recipe generated(const GeneratorConfig& config) {
  return [config] { return generate(config); };
}

Recipe listed(const std::vector<Reference>& references, const std::vector<TraceEvent>& events) {
  return [batch = Batch{{}, events, references}] { return std::make_unique<MemorySource>(std::vector{batch}); };
}

namespace {

Settings machine_with(const std::string& preset, const std::string& keys) {
  Settings settings;
  settings.use_preset(preset);
  for (const std::string& assignment : split(keys, " ")) settings.set(assignment);
  return settings;
}

std::vector<std::string>& warnings_so_far() {
  static std::vector<std::string> warnings;
  return warnings;
}

/// In a process of its own, since each can simulate only one machine.
Timed timed_apart(const std::function<Json()>& run) {
  Timed timed{Json::parse(host::isolated([&] { return run().dump(); }))};
  std::vector<std::string>& known = warnings_so_far();
  for (const std::string& warning : warnings_in(timed.json)) {
    if (std::count(known.begin(), known.end(), warning) == 0) known.push_back(warning);
  }
  return timed;
}

}  // namespace

std::vector<std::string> take_warnings() { return std::exchange(warnings_so_far(), {}); }

Timed listened_to(const std::string& preset, const std::string& keys, std::vector<Batch> trace,
                  const std::function<void(Listener&)>& listen, const std::function<u64()>& heard) {
  return timed_apart([&] {
    Workload all;
    all.add("study", std::make_unique<MemorySource>(std::move(trace)));
    RunOptions options;
    options.listen = listen;
    Json result = simulate(machine_with(preset, keys), all, options);
    result["heard"] = heard();
    return result;
  });
}

Timed timed_on(const std::string& preset, const std::string& keys, const std::vector<Recipe>& processes, u64 warmup) {
  const Settings settings = machine_with(preset, keys);
  return timed_apart([&] {
    Workload all;
    for (const Recipe& recipe : processes) all.add("study", recipe());
    RunOptions options;
    options.warmup = warmup;
    return simulate(settings, all, options);
  });
}

double Replayed::operator()(const std::string& policy, u64 frames, const char* key) const {
  for (const Json& result : json["results"]) {
    if (result["policy"] == policy && result["frames"] == frames) return result[key];
  }
  throw Error(fmt::format("{} was not replayed in {} frames", policy, frames));
}

Replayed replayed(const Recipe& recipe, const std::vector<std::string>& policies, const std::vector<u64>& frames,
                  explore::PagesRequest request) {
  request.policies = policies;
  request.frames = frames;
  request.against_opt = false;
  return {explore::replay_pages(*recipe(), request)};
}

Claim figure(const std::string& what, double published, double measured, const std::string& unit, double tolerance) {
  const auto spelled = [&](double value) { return report::format_number(value) + (unit.empty() ? "" : " " + unit); };
  return {what, spelled(published), spelled(measured), std::fabs(measured - published) <= tolerance * published + 1e-9};
}

}  // namespace mmusim::studies
