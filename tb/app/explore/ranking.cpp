#include <explore/area_cover.h>
#include <explore/design_size.h>
#include <explore/ranking.h>

#include <mmusim/base/text.h>

#include <cmath>

namespace mmusim::explore {
namespace {

double geometric_mean(const std::vector<double>& values) {
  double log_sum = 0;
  for (const double value : values) log_sum += std::log(std::max(value, 1e-9));
  return std::exp(log_sum / static_cast<double>(values.size()));
}

/// In the order of the sweep, and without the points in which nothing was counted.
std::vector<std::vector<const SweepRow*>> rows_by_design(const SweepResults& sweep) {
  std::map<std::string, std::size_t> places;
  std::vector<std::vector<const SweepRow*>> groups;
  for (const SweepRow& row : sweep.rows) {
    if (row.result.is_null() || row.result.at("instructions") == 0) continue;
    const auto [place, is_new] = places.try_emplace(row.values.dump(), groups.size());
    if (is_new) groups.emplace_back();
    groups[place->second].push_back(&row);
  }
  return groups;
}

}  // namespace

double nanoseconds_a_cycle(const Json& result) {
  return 1e9 / result.at("config").at("cpu").at("frequency").get<double>();
}

double Metric::of(const Json& result) const {
  const Json* const value = find_path(result, path);
  if (value == nullptr) return 0;
  const double cores = is_elapsed ? result.at("config").at("cpu").at("cores").get<double>() : 1;
  return (is_time ? nanoseconds_a_cycle(result) : scale) * value->get<double>() / cores;
}

double Metric::of(const SweepRow& row) const {
  double sum = of(row.result);
  for (const Json& other : row.other_seeds) sum += of(other);
  return sum / static_cast<double>(1 + row.other_seeds.size());
}

Ranking::Ranking(const SweepResults& sweep) {
  for (const auto& [key, value] : sweep.rows.at(0).values.items()) keys_.push_back(key);
  const std::vector<std::vector<const SweepRow*>> groups = rows_by_design(sweep);
  std::set<std::string> workloads;
  for (const auto& rows : groups) {
    for (const SweepRow* row : rows) workloads.insert(row->workload);
  }
  for (const auto& rows : groups) {
    Design design = measure(rows);
    if (design.by_workload.size() == workloads.size()) designs_.push_back(std::move(design));
  }
  std::stable_sort(designs_.begin(), designs_.end(), [](const Design& a, const Design& b) {
    return std::tie(a.score, a.size) < std::tie(b.score, b.size);
  });
}

Design Ranking::measure(const std::vector<const SweepRow*>& rows) const {
  Design design{rows[0]};
  std::size_t other_seeds = rows[0]->other_seeds.size();
  std::vector<double> scores;
  for (const SweepRow* row : rows) {
    design.by_workload[row->workload] = scores.emplace_back(speed().of(*row));
    other_seeds = std::min(other_seeds, row->other_seeds.size());
  }
  design.score = geometric_mean(scores);
  for (std::size_t seed = 0; seed <= other_seeds; ++seed) {
    std::transform(rows.begin(), rows.end(), scores.begin(), [&](const SweepRow* row) {
      return speed().of(seed == 0 ? row->result : row->other_seeds[seed - 1]);
    });
    design.by_seed.push_back(geometric_mean(scores));
  }
  const Json* const area = find_path(rows[0]->result, "area.gate_equivalents");
  if (area != nullptr && !varied_without_cost(keys_)) design.area = area->get<u64>();
  design.size = size_of_design(keys_, rows[0]->result.at("config"));
  design.size.insert(design.size.begin(), design.area ? static_cast<double>(*design.area) : HUGE_VAL);
  return design;
}

bool Ranking::is_about_paging() const {
  return std::any_of(keys_.begin(), keys_.end(), [](const std::string& key) {
    return starts_with(key, "os.") || starts_with(key, "disk.") || key == "memory.size" || key == "host.frames" ||
           key == "host.policy";
  });
}

const Metric& Ranking::speed() const {
  static constexpr Metric busy_time{"Time per instruction", "Busy nanoseconds per instruction", "busy_cpi", 1, true};
  static constexpr Metric total_time{"Time per instruction, with waiting", "Nanoseconds per instruction", "cpi", 1,
                                     true};
  static constexpr Metric elapsed_cycles{"Elapsed cycles", "Elapsed cycles per instruction", "cpi", 1, false, true};
  static constexpr Metric elapsed_time{"Elapsed time", "Elapsed nanoseconds per instruction", "cpi", 1, true, true};
  const auto varies = [&](const char* key) { return std::count(keys_.begin(), keys_.end(), key) > 0; };
  if (varies("cpu.cores")) return varies("cpu.frequency") ? elapsed_time : elapsed_cycles;
  if (varies("cpu.frequency")) return is_about_paging() ? total_time : busy_time;
  return is_about_paging() ? total_cpi : busy_cpi;
}

const Design& Ranking::recommended(double tolerance) const {
  const Design* smallest = &designs_.at(0);
  for (const Design& design : designs_) {
    if (design.score <= designs_[0].score * (1 + tolerance) && design.size < smallest->size) smallest = &design;
  }
  return *smallest;
}

bool has_values(const SweepRow& row, const Json& values) {
  return std::all_of(values.items().begin(), values.items().end(),
                     [&](const auto& item) { return row.values[item.key()] == item.value(); });
}

Json values_without(Json values, const std::vector<std::string>& free) {
  for (const std::string& key : free) values.erase(key);
  return values;
}

}  // namespace mmusim::explore
