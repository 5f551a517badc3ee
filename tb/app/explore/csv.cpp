#include <explore/csv.h>

#include <mmusim/base/text.h>

namespace mmusim::explore {
namespace {

/// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
std::string csv_cell(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  std::string text = value;
  if (trim(text).find_first_of("=+-@") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

}  // namespace

void CsvTable::add(const std::string& column, const Json& value) {
  if (known_.insert(column).second) columns_.push_back(column);
  rows_.back().try_emplace(column, csv_cell(value));
}

void CsvTable::add_scalars(const Json& document) {
  for_each_scalar(document, [this](const std::string& column, const Json& value) { add(column, value); });
}

std::string CsvTable::text() const {
  std::string text = join(columns_, ",") + "\n";
  for (const auto& cells : rows_) {
    std::vector<std::string> line;
    line.reserve(columns_.size());
    for (const std::string& column : columns_) line.push_back(cells.count(column) != 0 ? cells.at(column) : "");
    text += join(line, ",") + "\n";
  }
  return text;
}

}  // namespace mmusim::explore
