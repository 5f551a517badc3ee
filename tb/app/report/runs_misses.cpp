#include <report/runs_parts.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <cmath>

namespace mmusim::report {
namespace {

void add_latencies(const std::vector<NamedRun>& runs, Page& page) {
  Table table{"Latency of each kind of miss, in cycles",
              {"run", "kind", "count", "mean", "median", "99th percentile", "maximum"}};
  Chart chart{
      "Latency of misses", "A histogram, in bins of half a doubling", {"Latency (cycles)", true}, {"Misses", true}};
  for (const NamedRun& run : runs) {
    const Json kinds = run.result.value("latency", Json::object());
    for (const auto& [kind, latency] : kinds.items()) {
      table.rows.push_back(
          {run.name, kind, latency["count"], latency["mean"], latency["median"], latency["p99"], latency["max"]});
      std::map<double, u64> bins;
      for (const Json& bucket : latency["histogram"]) {
        bins[std::round(std::exp2(std::floor(2 * std::log2(std::max(bucket[0].get<double>(), 1.0))) / 2))] +=
            bucket[1].get<u64>();
      }
      for (const auto& [from, count] : bins)
        chart.series_named(runs.size() == 1 ? kind : fmt::format("{}: {}", run.name, kind))
            .marks.push_back({from, count});
    }
  }
  if (table.rows.empty()) return;
  page.charts.push_back(std::move(chart));
  page.tables.push_back(std::move(table));
}

void add_series_over_time(const std::vector<NamedRun>& runs, Page& page) {
  for (const auto& [path, title] :
       {std::pair{"tlb.misses", "TLB misses"}, {"os.page_faults", "Page faults"}, {"cycles", "Cycles"}}) {
    Chart chart{std::string(title) + " over time", "", {"References"}, {std::string(title) + " per 1,000 references"}};
    for (const NamedRun& run : runs) {
      for (const Json& interval : run.result.value("intervals", Json::array())) {
        const Json* const count = find_path(interval, path);
        if (count != nullptr)
          chart.series_named(run.name).marks.push_back({interval["end"], 1000 * ratio(*count, interval["references"])});
      }
    }
    if (!chart.series.empty()) page.charts.push_back(std::move(chart));
  }
}

void add_table_reads(const std::vector<NamedRun>& runs, Page& page) {
  Table table{"Table reads by level, from the root, and where each was served",
              {"run", "level", "walk_cache", "l1", "l2", "l3", "memory"}};
  for (const NamedRun& run : runs) {
    const Json levels = run.result.at("walker").value("levels", Json::object());
    for (const auto& [level, served] : levels.items()) {
      std::vector<Json>& row = table.rows.emplace_back(std::vector<Json>{run.name, level});
      for (std::size_t column = 2; column < table.columns.size(); ++column)
        row.emplace_back(served.value(table.columns[column], u64{0}));
    }
  }
  if (!table.rows.empty()) page.tables.push_back(std::move(table));
}

/// Its address, after the file that it shows and the process that has it, where those help.
std::string label_of(const Json& row, const Json& result, bool names_process) {
  const auto address_of = [](const Json& range) {
    return parse_digits(plain_text(range.at("address")), 16).value_or(0);
  };
  std::string label = row.at("address");
  for (const Json& region : result.value("hot_regions", Json::array())) {
    if (!region.contains("name") || region.at("process") != row.at("process") ||
        address_of(row) - address_of(region) >= region.at("bytes"))
      continue;
    label.insert(0, plain_text(region["name"]).substr(0, 20) + " ");
    break;
  }
  return names_process ? fmt::format("{}: {}", plain_text(row["process"]), label) : label;
}

void add_map(const NamedRun& run, bool is_alone, Page& page) {
  if (!run.result.contains("miss_map")) return;
  const Json& map = run.result["miss_map"];
  const Json& rows = map.at("rows");
  const u64 one_in = map.at("sampled_one_in");
  const bool has_processes = rows.front().at("process") != rows.back().at("process");
  Chart chart{"Misses over address and time" + (is_alone ? "" : ": " + run.name),
              fmt::format("A row is {}, and darker is more{}", format_size(map.at("row_bytes")),
                          one_in > 1 ? fmt::format("; 1 miss in {} is sampled", one_in) : ""),
              {"References"},
              {has_processes ? "Process and address" : "Address"},
              {{"TLB misses"}},
              Chart::Kind::map};
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    const std::string label = label_of(*row, run.result, has_processes);
    u64 start = map.at("first_reference");
    for (const Json& misses : row->at("misses")) {
      chart.series[0].marks.push_back({format_count(start), label, {}, misses});
      start += map.at("column_references").get<u64>();
    }
  }
  page.charts.push_back(std::move(chart));
}

}  // namespace

void add_misses(const std::vector<NamedRun>& runs, Page& page) {
  for (const NamedRun& run : runs) add_map(run, runs.size() == 1, page);
  add_latencies(runs, page);
  add_series_over_time(runs, page);
  add_table_reads(runs, page);
  add_list(runs, "hot_regions", {"Regions that miss most", {"process", "address", "bytes", "misses", "name"}}, page);
  add_list(runs, "hot_pages", {"Pages that miss most", {"process", "address", "misses"}}, page);
}

}  // namespace mmusim::report
