#include <report/partial.h>
#include <report/reports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::report {
namespace {

std::string pages_finding(const Json& pages) {
  std::string text =
      fmt::format("{} references to {} pages.", format_count(pages.at("references")), format_count(pages.at("pages")));
  std::map<std::string, u64> totals;
  for (const Json& result : pages["results"]) {
    if (result["policy"] != "opt") totals[result["policy"]] += result["faults"].get<u64>();
  }
  if (totals.size() < 2) return text;
  const auto [best, worst] = std::minmax_element(totals.begin(), totals.end(),
                                                 [](const auto& a, const auto& b) { return a.second < b.second; });
  if (best->second == worst->second) return text + " OPT aside, the policies fault equally often.";
  return fmt::format("{} OPT aside, {} faults least, and {} faults {:.1f} % more.", text, best->first, worst->first,
                     100 * (ratio(worst->second, best->second) - 1));
}

void add_anomalies(const Json& anomalies, Page& page) {
  constexpr std::size_t most_shown = 8;
  for (std::size_t index = 0; index < std::min(anomalies.size(), most_shown); ++index) {
    const Json& anomaly = anomalies[index];
    page.findings.push_back(fmt::format("Belady's anomaly: {} faults {} times in {} frames, and {} times in {}.",
                                        plain_text(anomaly["policy"]), format_count(anomaly["faults"][0]),
                                        format_count(anomaly["frames"][0]), format_count(anomaly["faults"][1]),
                                        format_count(anomaly["frames"][1])));
  }
  if (anomalies.size() > most_shown)
    page.findings.push_back(fmt::format("The JSON lists {} more.", anomalies.size() - most_shown));
}

std::string frame_cell(const Json& step, std::size_t slot) {
  std::string cell = step.value("hand", Json()) == slot ? ">" : " ";
  if (slot >= step["frames"].size() || step["frames"][slot]["page"].is_null()) return cell + ".";
  const Json& frame = step["frames"][slot];
  cell += frame["inactive"] == true ? "(" + plain_text(frame["page"]) + ")" : plain_text(frame["page"]);
  return cell + (frame["used"] == true ? "*" : "") + (frame["dirty"] == true ? "+" : "");
}

Table steps_table(const Json& result) {
  Table table{fmt::format("{} in {} frames   (* used, + dirty, > hand, brackets inactive)",
                          plain_text(result["policy"]), result["frames"].dump()),
              {"step", "page", "result"}};
  for (u64 slot = 0; slot < result["frames"]; ++slot) table.columns.push_back(fmt::format("frame {}", slot));
  table.columns.insert(table.columns.end(), {"victim", "then"});
  for (const Json& step : result["steps"]) {
    std::vector<Json> row{table.rows.size() + 1, plain_text(step["page"]) + (step["store"] == true ? " w" : ""),
                          step["fault"] == true ? "fault" : "hit"};
    for (u64 slot = 0; slot < result["frames"]; ++slot) row.emplace_back(frame_cell(step, slot));
    row.emplace_back(plain_text(step.value("victim", Json(""))));
    row.emplace_back(step.contains("tick") ? "tick" : "");
    table.rows.push_back(std::move(row));
  }
  if (std::none_of(table.rows.begin(), table.rows.end(), [](const auto& row) { return row.back() == "tick"; }))
    table.columns.back().clear();
  return table;
}

}  // namespace

Page pages_page(const Json& pages) {
  Page page{"Page faults by policy: " + trace_title(pages.at("trace"), pages.value("format", "")),
            {pages_finding(pages)}};
  mark_if_partial(pages, page);
  add_anomalies(pages.at("anomalies"), page);
  const std::string interval = format_count(pages.at("interval"));
  page.charts = {{"Page faults", "", {"Frames"}, {"Faults"}},
                 {"Faults beyond OPT's", "", {"Frames"}, {"Per cent over OPT"}},
                 {"The worst intervals",
                  "The mean of the five worst stretches of " + interval + " references",
                  {"Frames"},
                  {"Faults"}},
                 {"Write-backs", "", {"Frames"}, {"Pages written"}}};
  Table table{
      "",
      {"policy", "frames", "faults", "hit %", "cold", "capacity", "write-backs", "% over OPT", "worst " + interval}};
  for (const Json& result : pages.at("results")) {
    const Json& worst = result.at("worst_intervals");
    u64 in_worst = 0;
    for (const Json& stretch : worst) in_worst += stretch["faults"].get<u64>();
    const Json over = result.value("percent_over_opt", Json());
    const std::array<Json, 4> values{result["faults"], over, ratio(in_worst, worst.size()), result["writebacks"]};
    for (std::size_t chart = 0; chart < values.size(); ++chart) {
      if (!values.at(chart).is_null())
        page.charts[chart].series_named(result["policy"]).marks.push_back({result["frames"], values.at(chart)});
    }
    table.rows.push_back({result["policy"], result["frames"], result["faults"], 100 * result["hit_rate"].get<double>(),
                          result["cold"], result["capacity"], result["writebacks"], over,
                          worst.empty() ? Json() : worst[0]["faults"]});
    if (result.contains("steps")) page.tables.push_back(steps_table(result));
  }
  const bool is_wide = pages["results"].back()["frames"].get<u64>() >= 16 * pages["results"][0]["frames"].get<u64>();
  for (Chart& chart : page.charts) chart.x.logarithmic = is_wide;
  page.charts[0].y.logarithmic = is_wide;
  if (page.charts[1].series.empty()) page.charts.erase(page.charts.begin() + 1);
  page.tables.push_back(std::move(table));
  if (pages.contains("command")) page.listings.push_back({"Command", pages["command"]});
  return page;
}

}  // namespace mmusim::report
