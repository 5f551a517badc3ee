// A table for spreadsheets, whose columns are in the order in which they were first named.
#pragma once

#include <mmusim/platform/json.h>

#include <map>
#include <set>

namespace mmusim::explore {

class CsvTable {
 public:
  void begin_row() { rows_.emplace_back(); }
  /// The first value that a row is given for a column stands.
  void add(const std::string& column, const Json& value);
  /// Each under its dotted path.
  void add_scalars(const Json& document);
  std::string text() const;

 private:
  std::vector<std::string> columns_;
  std::set<std::string> known_;
  std::vector<std::map<std::string, std::string>> rows_;
};

}  // namespace mmusim::explore
