#include <cosim/code_coverage.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <set>

namespace mmusim::cosim {
namespace {

/// A point is a list of keys and values, each key after a byte 1 and each value after a byte 2.
std::string value_in(const std::string& point, const std::string& key) {
  const std::string opening = "\1" + key + "\2";
  const std::size_t start = point.find(opening);
  if (start == std::string::npos) return {};
  return point.substr(start + opening.size(), point.find('\1', start + 1) - start - opening.size());
}

}  // namespace

void CodeCoverage::add(std::string_view file) {
  for (const std::string& line : split(file, "\n")) {
    const std::size_t end = line.rfind("' ");  // As in: C 'point' 12
    if (starts_with(line, "C '") && end != std::string::npos)
      counts_[line.substr(3, end - 3)] += parse_digits(line.substr(end + 2), 10).value_or(0);
  }
}

std::string CodeCoverage::as_file() const {
  std::string file = "# SystemC::Coverage-3\n";
  for (const auto& [point, count] : counts_) file += fmt::format("C '{}' {}\n", point, count);
  return file;
}

Json CodeCoverage::to_json() const {
  constexpr std::size_t most_listed = 200;
  std::map<std::string, std::pair<u64, u64>> totals{{"lines", {}}, {"toggles", {}}};
  std::set<std::pair<std::string, u64>> missed;
  for (const auto& [point, count] : counts_) {
    const bool is_toggle = starts_with(value_in(point, "page"), "v_toggle");
    auto& [points, reached] = totals[is_toggle ? "toggles" : "lines"];
    ++points;
    reached += count > 0 ? 1 : 0;
    if (!is_toggle && count == 0)
      missed.emplace(value_in(point, "f"), parse_digits(value_in(point, "l"), 10).value_or(0));
  }
  Json summary{{"lines_not_reached", Json::array()}};
  for (const auto& [kind, total] : totals) summary[kind] = {{"points", total.first}, {"reached", total.second}};
  for (const auto& [file, line] : missed) {
    if (summary["lines_not_reached"].size() < most_listed)
      summary["lines_not_reached"].push_back(fmt::format("{}:{}", file, line));
  }
  return summary;
}

}  // namespace mmusim::cosim
