// A sweep's folder: its manifest, traces, and a config, result and log for each point.
#pragma once

#include <explore/sweep_plan.h>

namespace mmusim::explore {

struct SweepRow {
  std::string workload;
  Json values;
  Json result;  ///< Null unless the point is done. Its `area` is that of synthesis, if any.
  std::string error;
  std::vector<Json> other_seeds{};  ///< Their results.
};

struct SweepResults {
  std::string command;
  std::vector<SweepRow> rows;
  Json traces = Json::array();  ///< The name of each, the format that it was read in, and any warnings.
  SweepGoal goal{};
};

class SweepFolder {
 public:
  explicit SweepFolder(host::fs::path path) : path_(std::move(path)) {}

  /// Makes the folder if need be, and keeps other sweeps out of it for as long as this object lives.
  void claim();

  const host::fs::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }
  static std::string config_of(const std::string& id) { return "points/" + id + ".toml"; }
  static std::string result_of(const std::string& id) { return "points/" + id + ".json"; }
  static std::string log_of(const std::string& id) { return "points/" + id + ".log"; }

  /// Nothing unless the point has a whole result.
  std::optional<Json> result(const std::string& id) const;
  /// What a point that has no result said.
  std::string error(const std::string& id) const;

  void write_manifest(const Json& manifest) const;
  SweepResults collect() const;

 private:
  host::fs::path path_;
  host::Descriptor lock_;
};

/// `tlb.entries=16, tlb.policy=lru`.
std::string describe_values(const Json& values);
/// `hash.mmt at tlb.entries=16`.
std::string describe_point(const SweepRow& row);
/// A row for each point, and a column for each varied key and each result key.
std::string as_csv(const SweepResults& results);

}  // namespace mmusim::explore
