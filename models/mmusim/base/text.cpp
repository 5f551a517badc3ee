#include <mmusim/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace mmusim {
namespace {

constexpr bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

/// UTF-8 for the no-break space, the byte-order mark and the zero-width space.
constexpr std::array<std::string_view, 3> invisibles{"\xc2\xa0", "\xef\xbb\xbf", "\xe2\x80\x8b"};

}  // namespace

std::string lower(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) letter = lower(letter);
  return lowered;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](char x, char y) { return lower(x) == lower(y); });
}

std::string_view trim(std::string_view text) {
  for (;;) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) return text;
    const std::size_t before = text.size();
    for (const std::string_view mark : invisibles) {
      if (starts_with(text, mark)) text.remove_prefix(mark.size());
      if (text.size() >= mark.size() && text.substr(text.size() - mark.size()) == mark) text.remove_suffix(mark.size());
    }
    if (text.size() == before) return text;
  }
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (const auto piece = trim(text.substr(0, end)); !piece.empty()) pieces.emplace_back(piece);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string joined;
  for (const std::string& word : words) {
    if (&word != words.data()) joined += separator;
    joined += word;
  }
  return joined;
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string shown = "'";
  for (const char letter : text.substr(0, longest)) {
    const auto code = static_cast<unsigned char>(letter);
    shown += code < ' ' || code > '~' ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return shown + (text.size() > longest ? "...'" : "'");
}

std::string printable(std::string_view text) {
  std::string shown(text);
  for (char& letter : shown) {
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7f') letter = '?';
  }
  return shown;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column <= b.size(); ++column) {
      const std::size_t replaced = diagonal + (lower(letter) == b[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

std::string suggest(std::string_view wrong, const std::vector<std::string>& choices) {
  constexpr std::size_t most_listed = 30;
  const std::string* nearest = nullptr;
  std::size_t least = std::min<std::size_t>(wrong.size() / 3, 4) + 1;
  for (const std::string& choice : choices) {
    const std::size_t distance = edit_distance(wrong.substr(0, 100), choice);
    if (distance >= least) continue;
    least = distance;
    nearest = &choice;
  }
  if (nearest != nullptr) return "Did you mean " + *nearest + "?";
  return choices.size() <= most_listed ? "Choose from " + join(choices, ", ") + "." : "See --help.";
}

}  // namespace mmusim
