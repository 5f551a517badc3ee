#include <report/reports.h>
#include <report/walk_grid.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <cmath>

namespace mmusim::report {
namespace {

using explore::busy_cpi;
using explore::Metric;
using explore::SweepRow;
using explore::total_cpi;

constexpr Metric miss_rate{"TLB miss rate", "Misses (% of lookups)", "tlb.miss_rate", 100};
constexpr Metric overhead{"Translation overhead", "Translation (% of busy cycles)", "translation_overhead", 100};
constexpr Metric page_faults{"Page faults", "Faults", "os.page_faults"};
constexpr Metric shootdowns{"Shootdowns", "Shootdowns", "shootdown.count"};
constexpr Metric shootdown_wait{"Cost of a shootdown", "Mean cycles of its sender", "shootdown.sender.mean"};

class SweepReport {
 public:
  explicit SweepReport(const explore::SweepResults& sweep) : sweep_(sweep), ranking_(sweep), keys_(ranking_.keys()) {
    for (const SweepRow& row : sweep.rows) {
      if (!row.result.is_null()) done_.push_back(&row);
    }
  }

  Page page() {
    page_.title = keys_.empty() ? "Workloads compared" : "Sweep of " + listed(keys_);
    page_.findings = findings_.at("summary");
    page_.warnings = findings_.at("warnings");
    if (!ranking_.designs().empty()) {
      designs_table();
      const std::vector<std::string> keys = keys_to_draw();
      for (const std::string& key : keys) charts_against(key);
      if (keys.size() >= 2) heat_maps(keys[0], keys[1]);
      pareto_front();
      breakdown();
    }
    table();
    for (const SweepRow* row : done_) {
      if (row->values == findings_["recommended"]) add_host_tables(label_of(*row), row->result, page_);
    }
    page_.listings.push_back({"Command", sweep_.command});
    if (!done_.empty())
      page_.listings.push_back({"Configuration of the first point", config_as_toml(done_[0]->result)});
    return page_;
  }

 private:
  static std::string subtitle_for(const Json& held) {
    return held.empty() ? "" : "at " + explore::describe_values(held);
  }

  static std::string label_of(const SweepRow& row) {
    std::vector<std::string> label{row.workload};
    for (const Json& value : row.values) label.push_back(plain_text(value));
    return join(label, ", ");
  }

  /// The recommended values, less those of the `free` keys.
  Json held_values(const std::vector<std::string>& free) const {
    return explore::values_without(findings_.at("recommended"), free);
  }

  std::string remarks_on(const Json& design) const {
    const auto is_among = [&](const char* path, const Json& wanted) {
      const Json* const all = find_path(findings_, path);
      return all != nullptr &&
             (*all == wanted || (all->is_array() && std::count(all->begin(), all->end(), wanted) > 0));
    };
    std::vector<std::string> remarks;
    if (is_among("recommendation", design)) remarks.emplace_back("recommended");
    if (is_among("best", design)) remarks.emplace_back("fastest");
    if (is_among("budget.best", design)) remarks.emplace_back("best within the budget");
    if (is_among("pareto_front", design)) remarks.emplace_back("on the Pareto front");
    if (is_among("noise.like_recommended", design["values"])) remarks.emplace_back("within noise of the recommended");
    return join(remarks, "; ");
  }

  void designs_table() {
    if (keys_.empty()) return;
    Table table{"The designs, from the fastest", keys_};
    table.leads = true;
    std::vector<std::tuple<std::string, const char*, double>> figures{{findings_.at("metric"), "score", 1},
                                                                      {"% behind the best", "behind_best", 100}};
    if (findings_.at("workloads") > 1) figures.emplace_back("% in the worst case", "worst_case.behind_best", 100);
    if (findings_.contains("noise")) figures.emplace_back("± % by seed", "margin", 100);
    if (findings_.contains("pareto_front")) figures.emplace_back("gate equivalents", "gate_equivalents", 1);
    for (const auto& [title, path, scale] : figures) table.columns.push_back(title);
    table.columns.emplace_back("remarks");
    for (const Json& design : findings_.at("designs")) {
      std::vector<Json>& row = table.rows.emplace_back(design["values"].begin(), design["values"].end());
      for (const auto& [title, path, scale] : figures) {
        const Json* const value = find_path(design, path);
        row.push_back(value != nullptr ? Json(std::round(1000 * scale * value->get<double>()) / 1000) : Json());
      }
      row.emplace_back(remarks_on(design));
    }
    page_.tables.push_back(std::move(table));
  }

  /// Those that made a difference, or all if none did.
  std::vector<std::string> keys_to_draw() const {
    const Json& idle = findings_.at("no_difference");
    std::vector<std::string> keys;
    std::copy_if(keys_.begin(), keys_.end(), std::back_inserter(keys),
                 [&](const std::string& key) { return std::count(idle.begin(), idle.end(), key) == 0; });
    return keys.empty() ? keys_ : keys;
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
    if (ranking_.is_about_paging()) metrics.insert(metrics.end(), {page_faults, total_cpi});
    if (ranking_.speed().is_time || ranking_.speed().is_elapsed) metrics.push_back(ranking_.speed());
    if (std::any_of(done_.begin(), done_.end(), [](const SweepRow* row) { return shootdowns.of(*row) > 0; }))
      metrics.insert(metrics.end(), {shootdowns, shootdown_wait});
    for (const Metric& metric : metrics) {
      Chart chart{metric.title, subtitle_for(held), axis, {metric.axis}};
      for (const SweepRow* row : done_) {
        if (has_values(*row, held))
          chart.series_named(row->workload)
              .marks.push_back({numeric ? row->values[key] : Json(plain_text(row->values[key])), metric.of(*row)});
      }
      page_.charts.push_back(std::move(chart));
    }
  }

  void heat_maps(const std::string& across, const std::string& up) {
    const Json held = held_values({across, up});
    const Metric& metric = ranking_.is_about_paging() ? total_cpi : overhead;
    std::map<std::string, std::size_t> places;
    for (const SweepRow* row : done_) {
      if (!has_values(*row, held)) continue;
      const auto [place, is_new] = places.try_emplace(row->workload, page_.charts.size());
      if (is_new)
        page_.charts.push_back({metric.axis,
                                row->workload + " " + subtitle_for(held),
                                {across},
                                {up},
                                {{metric.axis}},
                                Chart::Kind::heat});
      page_.charts[place->second].series[0].marks.push_back(
          {plain_text(row->values[across]), plain_text(row->values[up]), {}, metric.of(*row)});
    }
  }

  void pareto_front() {
    Series front{"Pareto front"};
    Series others{"larger and no faster", {}, Series::Style::points};
    const Json on_front = findings_.value("pareto_front", Json::array());
    for (const Json& design : findings_.at("designs")) {
      if (!design.contains("gate_equivalents")) continue;
      (std::count(on_front.begin(), on_front.end(), design) > 0 ? front : others)
          .marks.push_back({design["gate_equivalents"], design["score"], explore::describe_values(design["values"])});
    }
    if (front.marks.empty()) return;
    page_.charts.push_back({"Area against performance",
                            "Generic-library estimates of the first-level TLB",
                            {"Area (gate equivalents)", true},
                            {ranking_.speed().axis},
                            {front, others}});
  }

  void breakdown() {
    constexpr std::size_t most_bars = 48;
    const Json held = done_.size() <= most_bars || keys_.empty() ? Json::object() : held_values({keys_[0]});
    std::vector<NamedRun> runs;
    for (const SweepRow* row : done_) {
      if (has_values(*row, held) && runs.size() < 4 * most_bars) runs.push_back({label_of(*row), row->result});
    }
    page_.charts.push_back(breakdown_chart(runs, ranking_.is_about_paging()));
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
    if (std::any_of(sweep_.rows.begin(), sweep_.rows.end(), [](const SweepRow& row) { return !row.error.empty(); }))
      table.columns.emplace_back("error");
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
  Json findings_ = worded_findings(sweep_);
  explore::Ranking ranking_;
  const std::vector<std::string>& keys_;
  std::vector<const SweepRow*> done_;
  Page page_;
};

}  // namespace

Page sweep_page(const explore::SweepResults& sweep) { return SweepReport(sweep).page(); }

}  // namespace mmusim::report
