// A report, as data. The browser draws it from this description, and the terminal draws its line charts.
#pragma once

#include <mmusim/platform/json.h>

#include <vector>

namespace mmusim::report {

struct Axis {
  std::string label;  ///< With its unit.
  bool logarithmic = false;
};

/// On an axis of names, `x` or `y` is a string.
struct Mark {
  Json x;
  Json y;
  std::string note{};
  double heat = 0;
};

struct Series {
  enum class Style : unsigned char { solid, dashed, points };

  std::string name;
  std::vector<Mark> marks{};
  Style style = Style::solid;
};

struct Chart {
  enum class Kind : unsigned char { lines, stacked, heat, map };

  std::string title;
  std::string subtitle;
  Axis x;
  Axis y;
  std::vector<Series> series{};
  Kind kind = Kind::lines;

  /// The series of this name, added if it is new.
  Series& series_named(const std::string& name);
};

struct Table {
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<Json>> rows{};
  bool leads = false;  ///< It goes before the charts.
  std::string note{};  ///< How to read it.
};

struct Listing {
  std::string title;
  std::string text;
};

struct Page {
  std::string title;
  std::vector<std::string> findings{};
  std::vector<Chart> charts{};
  std::vector<Table> tables{};
  std::vector<Listing> listings{};
  std::vector<std::string> warnings{};
};

/// One file that needs no network.
std::string to_html(const Page& page);

/// For a terminal. A chart must be of lines, with numbers on both axes.
std::string to_text(const Chart& chart);
std::string to_text(const Table& table);

/// As in "a.trace (lackey format)". A result may name no format.
std::string trace_title(const std::string& name, const std::string& format);

/// To three or four figures, without an exponent where it can.
std::string format_number(double value);
/// As in `a, b and c`.
std::string listed(std::vector<std::string> words);
/// As in `12.5 %`, for 0.125.
std::string format_share(double share);

}  // namespace mmusim::report
