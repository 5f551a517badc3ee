#include <report/page.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <set>

namespace mmusim::report {
namespace {

constexpr int plot_width = 66;
constexpr int plot_height = 14;
constexpr std::array plot_glyphs{"•", "o", "+", "x", "*", "#", "@", "%", "&", "="};

/// Maps values onto the cells of one side of the plot.
class Scale {
 public:
  Scale(const Axis& axis, int cells) : logarithmic_(axis.logarithmic), last_cell_(cells - 1) {}

  bool shows(double value) const { return !logarithmic_ || value > 0; }
  void include(double value) {
    low_ = std::min(low_, warp(value));
    high_ = std::max(high_, warp(value));
  }
  double place(double value) const { return high_ > low_ ? (warp(value) - low_) / (high_ - low_) * last_cell_ : 0; }
  double value_at(int cell) const {
    const double warped = low_ + (high_ - low_) * cell / last_cell_;
    return logarithmic_ ? std::exp2(warped) : warped;
  }

 private:
  double warp(double value) const { return logarithmic_ ? std::log2(value) : value; }

  bool logarithmic_;
  int last_cell_;
  double low_ = 1e300;
  double high_ = -1e300;
};

using Grid = std::array<std::array<const char*, plot_width>, plot_height>;

void draw(const Series& series, const Scale& x, const Scale& y, const char* glyph, Grid& grid) {
  const auto put = [&](double column, double row) { grid.at(std::lround(row)).at(std::lround(column)) = glyph; };
  const Mark* last = nullptr;
  for (const Mark& mark : series.marks) {
    if (!x.shows(mark.x) || !y.shows(mark.y)) continue;
    const double to = x.place(mark.x);
    const double from = last == nullptr || series.style == Series::Style::points ? to : x.place(last->x);
    for (auto column = static_cast<int>(from) + 1; column < to; ++column) {
      put(column, y.place(last->y) + (y.place(mark.y) - y.place(last->y)) * (column - from) / (to - from));
    }
    put(to, y.place(mark.y));
    last = &mark;
  }
}

/// Labels at the powers of two, or at the quarters of a linear axis, as far as they fit.
std::string x_labels(const Scale& x, bool logarithmic) {
  std::string line;
  const auto label = [&](double value) {
    const auto column = static_cast<std::size_t>(std::lround(std::max(x.place(value), 0.0)));
    if (line.empty() || column > line.size() + 1) line += std::string(column - line.size(), ' ') + format_number(value);
  };
  const double last = x.value_at(plot_width - 1) * 1.000001;
  for (auto power = static_cast<int>(std::ceil(std::log2(x.value_at(0)) - 1e-6));
       logarithmic && std::exp2(power) <= last; ++power) {
    label(std::exp2(power));
  }
  for (int quarter = 0; !logarithmic && quarter <= 4; ++quarter)
    label(std::round(x.value_at(0) + (x.value_at(plot_width - 1) - x.value_at(0)) * quarter / 4));
  return line;
}

std::string cell_text(const Json& cell) {
  if (cell.is_number_float()) return format_number(cell);
  if (cell.is_number_integer()) return cell < 0 ? "-" + format_count(-cell.get<std::int64_t>()) : format_count(cell);
  return cell.is_null() ? "" : printable(plain_text(cell));
}

}  // namespace

std::string trace_title(const std::string& name, const std::string& format) {
  return format.empty() ? name : fmt::format("{} ({} format)", name, format);
}

std::string format_number(double value) {
  if (std::fabs(value) >= 999.5) return (value < 0 ? "-" : "") + format_count(std::llround(std::fabs(value)));
  return fmt::format("{:.{}g}", value, std::fabs(value) >= 10 ? 4 : 3);
}

std::string listed(std::vector<std::string> words) {
  if (words.size() < 2) return join(words, "");
  const std::string last = words.back();
  words.pop_back();
  return join(words, ", ") + " and " + last;
}

std::string format_share(double share) {
  return fmt::format("{:.{}f} %", std::fabs(share) < 0.00005 ? 0 : 100 * share,
                     std::fabs(share) >= 0.00005 && std::fabs(share) < 0.001 ? 2 : 1);
}

std::string to_text(const Chart& chart) {
  Scale x(chart.x, plot_width);
  Scale y(chart.y, plot_height);
  if (!chart.y.logarithmic) y.include(0);
  std::set<double> places;
  for (const Series& series : chart.series) {
    for (const Mark& mark : series.marks) {
      if (!x.shows(mark.x) || !y.shows(mark.y)) continue;
      x.include(mark.x);
      y.include(mark.y);
      places.insert(mark.x.get<double>());
    }
  }
  if (places.size() < 2) return "";
  Grid grid{};
  std::vector<std::string> legend;
  for (const Series& series : chart.series) {
    const char* const glyph =
        series.style == Series::Style::points ? "▲" : plot_glyphs.at(legend.size() % plot_glyphs.size());
    draw(series, x, y, glyph, grid);
    legend.push_back(fmt::format("{} {}", glyph, series.name));
  }
  std::string text = chart.y.label + "\n";
  for (int row = plot_height; row-- > 0;) {
    const bool labelled = row == 0 || row == plot_height - 1 || row == plot_height / 2;
    std::string line = fmt::format("{:>10} {}", labelled ? format_number(y.value_at(row)) : "", labelled ? "┤" : "│");
    for (const char* glyph : grid.at(row)) line += glyph != nullptr ? glyph : " ";
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text + fmt::format("{0:11}└{0:─<{1}}\n{0:12}{2}\n{0:12}{3}    {4}\n", "", plot_width,
                            x_labels(x, chart.x.logarithmic), chart.x.label, join(legend, "  "));
}

std::string to_text(const Table& table) {
  std::vector<std::vector<std::string>> lines{table.columns};
  for (const std::vector<Json>& row : table.rows)
    std::transform(row.begin(), row.end(), std::back_inserter(lines.emplace_back()), cell_text);
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column)
      widths[column] = std::max(widths[column], line[column].size());
  }
  std::string text = table.title.empty() ? "" : table.title + "\n";
  for (const auto& line : lines) {
    std::string joined;
    for (std::size_t column = 0; column < line.size(); ++column) {
      const bool is_text =
          !table.rows.empty() && table.rows[0][column].is_string() && !ends_with(lines[1][column], " %");
      joined += is_text ? fmt::format("  {:<{}}", line[column], widths[column])
                        : fmt::format("  {:>{}}", line[column], widths[column]);
    }
    text += joined.substr(0, joined.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace mmusim::report
