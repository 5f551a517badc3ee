#include <report/page.h>

#include <mmusim/base/embedded.h>
#include <mmusim/base/types.h>

#include <array>

namespace mmusim {

const EmbeddedFiles& page_files();

namespace report {
namespace {

Json json_of(const Chart& chart) {
  constexpr std::array kinds{"lines", "stacked", "heat", "map"};
  constexpr std::array styles{"solid", "dashed", "points"};
  Json json{{"kind", kinds.at(raw(chart.kind))},
            {"title", chart.title},
            {"subtitle", chart.subtitle},
            {"series", Json::array()}};
  json["x"] = {{"label", chart.x.label}, {"logarithmic", chart.x.logarithmic}};
  json["y"] = {{"label", chart.y.label}, {"logarithmic", chart.y.logarithmic}};
  for (const Series& series : chart.series) {
    Json marks = Json::array();
    for (const Mark& mark : series.marks) {
      marks.push_back({{"x", mark.x}, {"y", mark.y}});
      if (!mark.note.empty()) marks.back()["note"] = mark.note;
      if (chart.kind >= Chart::Kind::heat) marks.back()["heat"] = mark.heat;
    }
    json["series"].push_back(
        {{"name", series.name}, {"style", styles.at(raw(series.style))}, {"marks", std::move(marks)}});
  }
  return json;
}

/// With no `<` in it, nothing in the data can end its script element.
std::string data_of(const Page& page) {
  Json json{{"title", page.title},     {"findings", page.findings}, {"warnings", page.warnings},
            {"charts", Json::array()}, {"tables", Json::array()},   {"listings", Json::array()}};
  for (const Chart& chart : page.charts) json["charts"].push_back(json_of(chart));
  for (const Table& table : page.tables)
    json["tables"].push_back({{"title", table.title},
                              {"columns", table.columns},
                              {"rows", table.rows},
                              {"leads", table.leads},
                              {"note", table.note}});
  for (const Listing& listing : page.listings)
    json["listings"].push_back({{"title", listing.title}, {"text", listing.text}});
  std::string text;
  for (const char letter : mmusim::to_text(json, -1)) letter == '<' ? text += "\\u003c" : text += letter;
  return text;
}

}  // namespace

Series& Chart::series_named(const std::string& name) {
  for (Series& known : series) {
    if (known.name == name) return known;
  }
  return series.emplace_back(Series{name});
}

std::string to_html(const Page& page) {
  std::string html;
  std::string_view rest = page_files().at("page.html");
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    const std::string_view name = rest.substr(open + 2, close - open - 2);
    html += rest.substr(0, open);
    html += name == "data" ? data_of(page) : std::string(page_files().at(name));
    rest.remove_prefix(close + 2);
  }
  return html += rest;
}

}  // namespace report
}  // namespace mmusim
