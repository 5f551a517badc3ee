#include <report/reports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/core.h>

#include <cmath>

namespace mmusim::report {
namespace {

using explore::SweepRow;

struct Metric {
  const char* title;
  const char* axis;
  const char* path;
  double scale = 1;

  bool is_time = false;  ///< `path` is in cycles, and this is in nanoseconds.

  double of(const SweepRow& row) const {
    return (is_time ? nanoseconds_a_cycle(row.result) : scale) * find_path(row.result, path)->get<double>();
  }
};

constexpr Metric miss_rate{"TLB miss rate", "Misses (% of lookups)", "tlb.miss_rate", 100};
constexpr Metric overhead{"Translation overhead", "Translation (% of busy cycles)", "translation_overhead", 100};
constexpr Metric busy_cpi{"Cycles per instruction", "Busy cycles per instruction", "busy_cpi"};
constexpr Metric total_cpi{"Cycles per instruction, with waiting", "Cycles per instruction", "cpi"};
constexpr Metric busy_time{"Time per instruction", "Busy nanoseconds per instruction", "busy_cpi", 1, true};
constexpr Metric total_time{"Time per instruction, with waiting", "Nanoseconds per instruction", "cpi", 1, true};
constexpr Metric page_faults{"Page faults", "Faults", "os.page_faults"};

class SweepReport {
 public:
  explicit SweepReport(const explore::SweepResults& sweep) : sweep_(sweep) {
    for (const SweepRow& row : sweep.rows) {
      if (!row.result.is_null()) done_.push_back(&row);
    }
    for (const auto& [key, value] : sweep.rows.at(0).values.items()) keys_.push_back(key);
    // Disk wait drowns everything else, so it counts only when the sweep is about paging.
    const auto is_paging = [](const std::string& key) {
      return starts_with(key, "os.") || starts_with(key, "disk.") || key == "memory.size";
    };
    about_paging_ = std::any_of(keys_.begin(), keys_.end(), is_paging);
    score_variants();
  }

  Page page() {
    page_.title = keys_.empty() ? "Workloads compared" : "Sweep of " + join(keys_, " and ");
    if (!scores_.empty()) {
      findings();
      for (const std::string& key : keys_) charts_against(key);
      if (keys_.size() >= 2) heat_maps();
      pareto_front();
      breakdown();
    } else if (!done_.empty()) {
      page_.findings.emplace_back("No instruction was counted, so there is nothing to compare.");
    }
    if (const std::size_t failed = sweep_.rows.size() - done_.size(); failed > 0) {
      page_.findings.push_back(fmt::format("{} of {} points have no result.", failed, sweep_.rows.size()));
    }
    table();
    page_.listings.push_back({"Command", sweep_.command});
    if (!done_.empty())
      page_.listings.push_back({"Configuration of the first point", config_as_toml(done_[0]->result)});
    return page_;
  }

 private:
  /// One combination of values, over all workloads.
  struct Score {
    const SweepRow* row = nullptr;
    double log_sum = 0;
    std::size_t workloads = 0;

    double mean() const { return std::exp(log_sum / static_cast<double>(workloads)); }
  };

  bool varies_clock() const { return std::count(keys_.begin(), keys_.end(), "cpu.frequency") > 0; }

  const Metric& speed() const {
    if (varies_clock()) return about_paging_ ? total_time : busy_time;
    return about_paging_ ? total_cpi : busy_cpi;
  }

  void score_variants() {
    std::map<std::string, std::size_t> places;
    for (const SweepRow* row : done_) {
      if (row->result["instructions"] == 0) continue;
      const std::size_t place = places.try_emplace(row->values.dump(), scores_.size()).first->second;
      if (place == scores_.size()) scores_.push_back({row});
      scores_[place].log_sum += std::log(std::max(speed().of(*row), 1e-9));
      workloads_ = std::max(workloads_, ++scores_[place].workloads);
    }
    scores_.erase(std::remove_if(scores_.begin(), scores_.end(),
                                 [&](const Score& score) { return score.workloads < workloads_; }),
                  scores_.end());
    std::stable_sort(scores_.begin(), scores_.end(),
                     [](const Score& a, const Score& b) { return a.mean() < b.mean(); });
  }

  /// The best point's values, less those of the `free` keys.
  Json held_values(const std::vector<std::string>& free) const {
    Json held = scores_[0].row->values;
    for (const std::string& key : free) held.erase(key);
    return held;
  }
  static bool holds(const SweepRow& row, const Json& held) {
    return std::all_of(held.items().begin(), held.items().end(),
                       [&](const auto& item) { return row.values[item.key()] == item.value(); });
  }
  static std::string subtitle_for(const Json& held) {
    return held.empty() ? "" : "at " + explore::describe_values(held);
  }

  void findings() {
    const Score& best = scores_.front();
    const Score& worst = scores_.back();
    const std::string unit =
        lower(speed().axis) + (workloads_ > 1 ? fmt::format(" (geometric mean of {} workloads)", workloads_) : "");
    if (worst.mean() < best.mean() * 1.0005) {
      const char* const which = done_.size() < sweep_.rows.size() ? " that has a result" : "";
      return page_.findings.push_back(
          fmt::format("Every setting{} gives {} {}.", which, format_number(best.mean()), unit));
    }
    page_.findings.push_back(
        fmt::format("The best setting, {}, takes {} {}, which is {:.1f} % fewer than the worst, {}.",
                    explore::describe_values(best.row->values), format_number(best.mean()), unit,
                    100 * (1 - best.mean() / worst.mean()), explore::describe_values(worst.row->values)));
    const std::string& key = keys_[0];
    const Score* least = &best;
    for (const Score& score : scores_) {
      const bool close = score.mean() <= 1.01 * best.mean() && holds(*score.row, held_values({key}));
      if (close && score.row->values[key].is_number() && score.row->values[key] < least->row->values[key])
        least = &score;
    }
    if (least != &best)
      page_.findings.push_back(explore::describe_values({{key, least->row->values[key]}}) +
                               " already comes within 1 % of that.");
  }

  bool is_numeric(const std::string& key) const {
    return std::all_of(done_.begin(), done_.end(), [&](const SweepRow* row) { return row->values[key].is_number(); });
  }

  void charts_against(const std::string& key) {
    const Json held = held_values({key});
    const bool numeric = is_numeric(key);
    const bool positive =
        std::all_of(done_.begin(), done_.end(), [&](const SweepRow* row) { return row->values[key] > 0; });
    const std::string unit = unit_of_key(key);
    const Axis axis{unit.empty() ? key : fmt::format("{} ({})", key, unit), numeric && positive && unit != "cycles"};
    std::vector<Metric> metrics{miss_rate, overhead, busy_cpi};
    if (about_paging_) metrics.insert(metrics.end(), {page_faults, total_cpi});
    if (varies_clock()) metrics.push_back(speed());
    for (const Metric& metric : metrics) {
      Chart chart{metric.title, subtitle_for(held), axis, {metric.axis}};
      for (const SweepRow* row : done_) {
        if (holds(*row, held))
          chart.series_named(row->workload)
              .marks.push_back({numeric ? row->values[key] : Json(plain_text(row->values[key])), metric.of(*row)});
      }
      page_.charts.push_back(std::move(chart));
    }
  }

  void heat_maps() {
    const Json held = held_values({keys_[0], keys_[1]});
    const Metric& metric = about_paging_ ? total_cpi : overhead;
    std::map<std::string, std::size_t> places;
    for (const SweepRow* row : done_) {
      if (!holds(*row, held)) continue;
      const auto [place, is_new] = places.try_emplace(row->workload, page_.charts.size());
      if (is_new)
        page_.charts.push_back({metric.axis,
                                row->workload + " " + subtitle_for(held),
                                {keys_[0]},
                                {keys_[1]},
                                {{metric.axis}},
                                Chart::Kind::heat});
      page_.charts[place->second].series[0].marks.push_back(
          {plain_text(row->values[keys_[0]]), plain_text(row->values[keys_[1]]), {}, metric.of(*row)});
    }
  }

  void pareto_front() {
    Series front{"Pareto front"};
    Series others{"larger and no faster", {}, Series::Style::points};
    for (const Score& score : scores_) {
      const Json* const area = find_path(score.row->result, "area.gate_equivalents");
      if (area == nullptr) continue;
      const bool on_front = front.marks.empty() || *area < front.marks.back().x;
      (on_front ? front : others).marks.push_back({*area, score.mean(), explore::describe_values(score.row->values)});
    }
    if (front.marks.empty()) return;
    page_.charts.push_back({"Area against performance",
                            "Generic-library estimates of the first-level TLB",
                            {"Area (gate equivalents)", true},
                            {speed().axis},
                            {front, others}});
  }

  void breakdown() {
    constexpr std::size_t most_bars = 48;
    const Json held = done_.size() <= most_bars || keys_.empty() ? Json::object() : held_values({keys_[0]});
    std::vector<NamedRun> runs;
    for (const SweepRow* row : done_) {
      std::vector<std::string> label{row->workload};
      for (const Json& value : row->values) label.push_back(plain_text(value));
      if (holds(*row, held) && runs.size() < 4 * most_bars) runs.push_back({join(label, ", "), row->result});
    }
    page_.charts.push_back(breakdown_chart(runs, about_paging_));
  }

  void table() {
    const std::vector<std::pair<const char*, Metric>> metrics{{"miss %", miss_rate},
                                                              {"MPKI", {"", "", "tlb.mpki"}},
                                                              {"translation %", overhead},
                                                              {"busy CPI", busy_cpi},
                                                              {"CPI", total_cpi}};
    const bool has_area =
        std::any_of(done_.begin(), done_.end(), [](const SweepRow* row) { return row->result.contains("area"); });
    Table table{"All points", {"workload"}};
    table.columns.insert(table.columns.end(), keys_.begin(), keys_.end());
    for (const auto& [name, metric] : metrics) table.columns.emplace_back(name);
    table.columns.emplace_back("page faults");
    if (has_area) table.columns.emplace_back("gate equivalents");
    if (done_.size() < sweep_.rows.size()) table.columns.emplace_back("error");
    for (const SweepRow& row : sweep_.rows) {
      std::vector<Json> cells{Json(row.workload)};
      cells.insert(cells.end(), row.values.begin(), row.values.end());
      if (!row.result.is_null()) {
        for (const auto& [name, metric] : metrics) cells.emplace_back(metric.of(row));
        cells.push_back(row.result["os"]["page_faults"]);
        if (row.result.contains("area")) cells.push_back(row.result["area"]["gate_equivalents"]);
      }
      cells.resize(table.columns.size());
      if (!row.error.empty()) cells.back() = row.error;
      table.rows.push_back(std::move(cells));
    }
    page_.tables.push_back(std::move(table));
  }

  const explore::SweepResults& sweep_;
  std::vector<const SweepRow*> done_;
  std::vector<std::string> keys_;
  bool about_paging_ = false;
  std::vector<Score> scores_;  ///< Best first.
  std::size_t workloads_ = 0;
  Page page_;
};

}  // namespace

Page sweep_page(const explore::SweepResults& sweep) { return SweepReport(sweep).page(); }

}  // namespace mmusim::report
