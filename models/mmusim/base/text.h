// Small string tools, and the lookup that turns a mistyped name into a helpful error.
#pragma once

#include <mmusim/base/error.h>

#include <string>
#include <string_view>
#include <vector>

namespace mmusim {

constexpr char lower(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter; }
constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}
constexpr bool ends_with(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

std::string lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
/// Drops white space, no-break spaces and byte-order marks from both ends.
std::string_view trim(std::string_view text);
/// The trimmed pieces between separators, less the empty ones.
std::vector<std::string> split(std::string_view text, std::string_view separators);
std::string join(const std::vector<std::string>& words, std::string_view separator);
/// `text` in quotes for a message: cut short, with control characters escaped.
std::string quote(std::string_view text);
/// With a question mark for each control character, so that a name from a file cannot steer a terminal or break a line.
std::string printable(std::string_view text);

/// The letters that must be added, dropped or replaced to make `a`, in any case, into `b`, in lower case.
std::size_t edit_distance(std::string_view a, std::string_view b);
/// "Did you mean ...?" where a choice is near to `wrong`, and otherwise the choices, if they are few.
std::string suggest(std::string_view wrong, const std::vector<std::string>& choices);

template <class Table>
std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& row : table) names.emplace_back(row.name);
  return names;
}

/// The row of `table` with this `name`. Throws an InputError that says what kind of thing was wanted.
template <class Table>
const auto& find_named(const Table& table, std::string_view name, std::string_view what) {
  for (const auto& row : table) {
    if (equal_ignoring_case(row.name, trim(name))) return row;
  }
  throw InputError("there is no " + std::string(what) + " " + quote(name) + ". " + suggest(name, names_in(table)));
}

}  // namespace mmusim
