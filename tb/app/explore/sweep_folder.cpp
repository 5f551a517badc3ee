#include <explore/csv.h>
#include <explore/sweep_folder.h>

#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/platform/settings.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

namespace mmusim::explore {
namespace {

constexpr const char* manifest_name = "sweep.json";

std::string with_unit(const std::string& key, const Json& value) {
  const std::string unit = value.is_number_unsigned() ? unit_of_key(key) : "";
  if (unit == "Hz") return fmt::format("{} MHz", ratio(value, 1'000'000));
  return unit == "bytes" ? format_size(value) : plain_text(value);
}

}  // namespace

void SweepFolder::claim() {
  for (const char* name : {"results.csv", "report.html", "findings.json", manifest_name}) {
    if (host::fs::exists(path_ / name) && !host::fs::exists(path_ / "points")) {
      throw InputError(
          fmt::format("{}: this folder holds a {} that no sweep made. Name another with --out.", path_.string(), name));
    }
  }
  for (const char* name : {"points", "traces"}) {
    std::error_code error;
    host::fs::create_directories(path_ / name, error);
    if (error)
      throw InputError(
          fmt::format("{}: the folder cannot be made: {}. Name another with --out.", path_.string(), error.message()));
  }
  lock_ = host::Descriptor::open(path_ / "points/.lock", O_RDWR | O_CREAT);
  if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw Error(
        fmt::format("{}: another sweep is at work in this folder. Wait for it, or name another.", path_.string()));
  }
}

std::optional<Json> SweepFolder::result(const std::string& id) const {
  if (!host::fs::exists(path_ / result_of(id))) return std::nullopt;
  Json document = Json::parse(host::read_file(path_ / result_of(id)), nullptr, false);
  const bool is_whole = document.contains("cycles") && !document.value("partial", false);
  return is_whole ? std::optional(std::move(document)) : std::nullopt;
}

std::string SweepFolder::error(const std::string& id) const {
  if (!host::fs::exists(path_ / log_of(id))) return "it has not run";
  std::string said(trim(host::read_file(path_ / log_of(id)).substr(0, 2000)));
  if (starts_with(said, "mmusim: ")) said.erase(0, said.find(' ') + 1);
  return said.empty() ? "it was stopped before it finished" : said;
}

void SweepFolder::write_manifest(const Json& manifest) const { write_file(path_ / manifest_name, to_text(manifest)); }

SweepResults SweepFolder::collect() const {
  if (!host::fs::exists(path_ / manifest_name)) throw InputError(path_.string() + ": this folder holds no sweep.");
  const Json manifest = read_json(path_ / manifest_name);
  if (manifest.value("schema", "") != "mmusim.sweep/1")
    throw InputError(path_.string() + ": this sweep needs a newer mmusim.");
  SweepResults results{manifest.at("command"), {}, manifest.value("traces", Json::array())};
  results.goal.tolerance = manifest.value("tolerance", results.goal.tolerance);
  if (manifest.contains("budget")) results.goal.budget = manifest["budget"].get<u64>();
  for (const Json& point : manifest.at("points")) {
    SweepRow row{point.at("workload"), point.at("values"), result(point.at("id")).value_or(Json()), {}};
    if (row.result.is_null()) {
      row.error = error(point.at("id"));
    } else if (!point.at("area").is_null()) {
      row.result["area"] = point.at("area");
    }
    for (const Json& id : point.value("other_seeds", Json::array())) {
      if (std::optional<Json> other = result(id)) {
        row.other_seeds.push_back(std::move(*other));
      } else if (row.error.empty()) {
        row.error = "with another seed: " + error(id);
      }
    }
    results.rows.push_back(std::move(row));
  }
  return results;
}

std::string describe_values(const Json& values) {
  std::vector<std::string> parts;
  for (const auto& [key, value] : values.items()) parts.push_back(fmt::format("{}={}", key, with_unit(key, value)));
  return join(parts, ", ");
}

std::string describe_point(const SweepRow& row) {
  return row.values.empty() ? row.workload : row.workload + " at " + describe_values(row.values);
}

std::string as_csv(const SweepResults& results) {
  CsvTable table;
  for (const SweepRow& row : results.rows) {
    table.begin_row();
    table.add("workload", row.workload);
    for (const auto& [key, value] : row.values.items()) table.add(key, value);
    table.add("error", row.error);
    if (!row.result.is_null()) table.add_scalars(row.result);
  }
  return table.text();
}

}  // namespace mmusim::explore
