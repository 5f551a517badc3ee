// The part of a result that says how long misses took, and where they came from.
#include <mmusim/platform/result.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

void add_map(Json& result, const MissProfile& profile) {
  const MissMap map = profile.map();
  if (map.rows.empty()) return;
  Json& described = result["miss_map"];
  described = {{"first_reference", map.first_reference},
               {"column_references", map.column_references},
               {"row_bytes", map.row_bytes},
               {"sampled_one_in", map.sampled_one_in}};
  for (const MissMap::Row& row : map.rows) {
    described["rows"].push_back(
        {{"process", raw(row.process)}, {"address", fmt::format("{:#x}", row.start.value)}, {"misses", row.misses}});
  }
}

Json with_costs(Json row, const MissCosts& costs) {
  for (const MissCostField& field : miss_cost_fields) at_path(row, field.name) = costs.*field.member;
  return row;
}

// Every row of a list has the same keys. What is not known is null.
Json known(const std::string& text) { return text.empty() ? Json() : Json(text); }
Json line_of(const SourcePlace& place) { return place.line == 0 ? Json() : Json(place.line); }
const std::string& file_of(const SourcePlace& place) { return place.file.empty() ? place.object : place.file; }

}  // namespace

void detail::add_misses(Json& result, const MissProfile& profile) {
  constexpr std::size_t listed = 10;
  result["latency"] = Json::object();
  for (std::size_t kind = 0; kind < miss_kind_names.size(); ++kind) {
    const Histogram& histogram = profile.latencies(static_cast<MissKind>(kind));
    if (histogram.count() == 0) continue;
    Json& latency = result["latency"][miss_kind_names.at(kind)];
    latency = describe_latencies(histogram);
    for (const auto& [from, count] : histogram.buckets()) latency["histogram"].push_back({from, count});
  }
  for (const auto& [key, spots] :
       {std::pair{"hot_pages", profile.worst_pages(listed)}, {"hot_regions", profile.worst_regions(listed)}}) {
    result[key] = Json::array();
    for (const CountedRange& spot : spots) {
      result[key].push_back({{"process", raw(spot.process)},
                             {"address", fmt::format("{:#x}", spot.start.value)},
                             {"bytes", spot.bytes},
                             {"misses", spot.count}});
      if (!spot.name.empty()) result[key].back()["name"] = spot.name;
    }
  }
  add_map(result, profile);
}

Json to_json(const CodeCosts& code) {
  const SourcePlace& place = code.place;
  return with_costs(
      {{"name", place.function}, {"file", file_of(place)}, {"line", line_of(place)}, {"object", place.object}},
      code.costs);
}

Json to_json(const DataCosts& data) {
  return with_costs({{"kind", data.kind},
                     {"name", data.name},
                     {"function", known(data.place.function)},
                     {"file", known(file_of(data.place))},
                     {"line", line_of(data.place)},
                     {"allocations", data.ranges},
                     {"bytes", data.bytes}},
                    data.costs);
}

void detail::add_sources(Json& result, const Attribution& attribution) {
  const auto list = [&](const char* key, const auto& rows) {
    constexpr std::size_t listed = 20;
    result[key] = Json::array();
    for (std::size_t index = 0; index < std::min(listed, rows.size()); ++index)
      result[key].push_back(to_json(rows[index]));
  };
  result["attributed"] = with_costs(Json::object(), attribution.total());
  list("hot_functions", attribution.by_function());
  list("hot_lines", attribution.by_line());
  list("hot_data", attribution.data);
}

}  // namespace mmusim
