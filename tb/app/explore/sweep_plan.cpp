#include <cosim/rtl/synthesis.h>
#include <cosim/tlb/parameters.h>
#include <explore/area_cover.h>
#include <explore/trace_store.h>
#include <explore/value_list.h>
#include <host/cache.h>

#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>
#include <mmusim/platform/machine_config.h>

#include <fmt/format.h>

#include <atomic>
#include <future>

namespace mmusim::explore {
namespace {

constexpr std::size_t most_points = 100'000;

/// A trace goes by its file name, unless another has the same.
std::string workload_name(const SweepRequest& request, const std::vector<std::string>& traces) {
  std::vector<std::string> names;
  for (const std::string& path : traces) {
    const host::fs::path file = host::fs::path(path).filename();
    const auto has_namesake = [&](const std::vector<std::string>& others) {
      return std::any_of(others.begin(), others.end(), [&](const std::string& other) {
        return other != path && host::fs::path(other).filename() == file;
      });
    };
    names.push_back(std::any_of(request.workloads.begin(), request.workloads.end(), has_namesake) ? path
                                                                                                  : file.string());
  }
  return names.empty() ? "config" : join(names, "+");
}

host::Words run_arguments(const RunOptions& options, u64 seed) {
  host::Words words{"--warmup", std::to_string(options.warmup), "--seed", std::to_string(seed)};
  if (options.limit) words.insert(words.end(), {"--limit", std::to_string(*options.limit)});
  if (options.counts_instructions) words.insert(words.end(), {"--count", "instructions"});
  if (options.check) words.emplace_back("--check");
  return words;
}

std::vector<std::string> values_of(const std::string& key, const std::string& list) {
  try {
    return expand_values(list);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--vary {}: {}", key, error.what()));
  }
}

/// Replaces the typed values by their effective ones, so that 4K and 4096 are the same point.
void settle_values(Variant& variant) {
  Json config;
  try {
    config = variant.settings.to_json();
  } catch (const InputError& error) {
    throw InputError(fmt::format("at {}: {}", describe_values(variant.values), error.what()));
  }
  for (const auto& [key, value] : variant.values.items()) {
    value = equal_ignoring_case(value.get<std::string>(), "auto") ? Json("auto") : *find_path(config, key);
  }
}

class SweepPlanner {
 public:
  SweepPlanner(const SweepRequest& request, const SweepFolder& folder, bool needs_dependences)
      : request_(request), folder_(folder), reading_(request.reading) {
    reading_.dependences = needs_dependences;
    reading_.symbols = false;
  }

  /// Returns its entry in the manifest.
  Json add(const std::vector<std::string>& traces, const Variant& variant) {
    const MachineConfig machine = variant.settings.build();
    host::Words staged_traces;
    for (const std::string& trace : traces) staged_traces.push_back(store_.stage(trace, reading_, machine.page_size()));
    Settings staged = variant.settings;
    for (ProcessPlan& plan : staged.processes())
      plan.trace = "../" + store_.stage(plan.trace, plan.reading(reading_), machine.page_size());
    const std::string config = staged.to_toml();
    Json entry{{"id", add_run(config, staged_traces, request_.options.seed)},
               {"workload", workload_name(request_, traces)},
               {"values", variant.values},
               {"area", variant.area}};
    for (u64 more = 1; more < request_.seeds && depends_on_seed(machine); ++more)
      entry["other_seeds"].push_back(add_run(config, staged_traces, request_.options.seed + more));
    return entry;
  }

  const Json& traces() const { return store_.traces(); }
  std::vector<Point> take_points() { return std::move(points_); }

 private:
  std::string add_run(const std::string& config, const host::Words& traces, u64 seed) {
    host::Words arguments = run_arguments(request_.options, seed);
    arguments.insert(arguments.end(), traces.begin(), traces.end());
    std::string id = host::hash_of({program_, config, join(arguments, " ")});
    if (!ids_.insert(id).second) return id;
    if (!folder_.result(id)) write_file(folder_ / SweepFolder::config_of(id), config);
    arguments.insert(arguments.begin(),
                     {"run", "--force", "--config", SweepFolder::config_of(id), "--json", SweepFolder::result_of(id)});
    points_.push_back({id, std::move(arguments)});
    return id;
  }

  const SweepRequest& request_;
  const SweepFolder& folder_;
  ReadOptions reading_;
  std::string program_ = host::hash_of_file(host::own_executable());
  TraceStore store_{folder_, program_, request_.options.last_reference()};
  std::set<std::string> ids_;
  std::vector<Point> points_;
};

}  // namespace

std::vector<Variant> expand_variants(const SweepRequest& request) {
  std::vector<Variant> variants{{Json::object(), request.settings, {}}};
  for (const std::string& variation : request.variations) {
    const std::size_t equals = variation.find('=');
    if (equals == std::string::npos)
      throw InputError("--vary: " + quote(variation) + " is not KEY=VALUES, as in tlb.entries=8..1024:x2.");
    const std::string key = canonical_key(variation.substr(0, equals));
    if (variants[0].values.contains(key))
      throw InputError("--vary: " + key + " is varied twice. List its values once.");
    const std::vector<std::string> values = values_of(key, variation.substr(equals + 1));
    if (variants.size() * values.size() * request.workloads.size() > most_points) {
      throw InputError("--vary: this makes more than the limit of 100,000 points. Split the sweep.");
    }
    std::vector<Variant> longer;
    for (const Variant& variant : variants) {
      for (const std::string& value : values) {
        longer.push_back(variant);
        longer.back().values[key] = value;
        longer.back().settings.set(key, value);
      }
    }
    variants = std::move(longer);
  }
  std::set<std::string> seen;
  for (Variant& variant : variants) settle_values(variant);
  const auto repeats = [&](const Variant& variant) { return !seen.insert(variant.values.dump()).second; };
  variants.erase(std::remove_if(variants.begin(), variants.end(), repeats), variants.end());
  return variants;
}

void require_costs(const std::vector<Variant>& variants) {
  constexpr std::string_view why = "only a first-level TLB that is fully associative has a cost so far";
  std::vector<std::string> keys;
  for (const auto& [key, value] : variants.at(0).values.items()) keys.push_back(key);
  if (const auto key = varied_without_cost(keys))
    throw InputError(fmt::format("--budget: {}, so it would take any {} for free. Leave --budget out.", why, *key));
  for (const Variant& variant : variants) {
    if (const auto key = array_without_cost(variant.settings.to_json()))
      throw InputError(
          fmt::format("--budget: {}, and {} gives this machine another array. Leave --budget out.", why, *key));
  }
}

void add_area(std::vector<Variant>& variants, unsigned jobs) {
  host::require_program("yosys", "yosys");
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < variants.size(); index = next++) {
      try {
        variants[index].area =
            cosim::synthesise(cosim::TlbParameters::of_own(variants[index].settings.build(), TlbLevel::first).module());
      } catch (const InputError&) {
        // The RTL cannot be this TLB, so the point has no area.
      }
    }
  };
  std::vector<std::future<void>> workers;
  for (unsigned job = 0; job < jobs; ++job) workers.push_back(std::async(std::launch::async, work));
  for (auto& worker : workers) worker.get();
}

std::vector<Point> plan_sweep(const SweepRequest& request, const std::vector<Variant>& variants,
                              const SweepFolder& folder) {
  const auto overlaps = [](const Variant& variant) { return variant.settings.build().cpu.uses_timestamps(); };
  SweepPlanner planner(request, folder, std::any_of(variants.begin(), variants.end(), overlaps));
  Json manifest{{"schema", "mmusim.sweep/1"}, {"command", request.command}, {"tolerance", request.goal.tolerance}};
  if (request.goal.budget) manifest["budget"] = *request.goal.budget;
  for (const std::vector<std::string>& traces : request.workloads) {
    for (const Variant& variant : variants) manifest["points"].push_back(planner.add(traces, variant));
  }
  manifest["traces"] = planner.traces();
  folder.write_manifest(manifest);
  return planner.take_points();
}

}  // namespace mmusim::explore
