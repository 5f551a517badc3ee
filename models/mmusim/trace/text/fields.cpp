#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>

#include <algorithm>

namespace mmusim {
namespace {

constexpr bool separates_fields(char letter) {
  return letter == ' ' || letter == '\t' || letter == ',' || letter == ';' || letter == '"' || letter == '|';
}

bool has_hex_prefix(std::string_view field) { return field.size() > 2 && field[0] == '0' && lower(field[1]) == 'x'; }

struct AccessWord {
  std::string_view word;
  AccessKind kind;
};

constexpr std::array<AccessWord, 23> access_words{{
    {"r", AccessKind::load},        {"w", AccessKind::store},           {"l", AccessKind::load},
    {"s", AccessKind::store},       {"i", AccessKind::fetch},           {"m", AccessKind::store},
    {"x", AccessKind::fetch},       {"read", AccessKind::load},         {"write", AccessKind::store},
    {"load", AccessKind::load},     {"store", AccessKind::store},       {"modify", AccessKind::store},
    {"fetch", AccessKind::fetch},   {"ifetch", AccessKind::fetch},      {"exec", AccessKind::fetch},
    {"execute", AccessKind::fetch}, {"instruction", AccessKind::fetch}, {"instr", AccessKind::fetch},
    {"rd", AccessKind::load},       {"wr", AccessKind::store},          {"ld", AccessKind::load},
    {"st", AccessKind::store},      {"inst", AccessKind::fetch},
}};

}  // namespace

bool starts_hash_comment(std::string_view text) {
  if (!starts_with(text, "#")) return false;
  constexpr std::array errors{"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return std::none_of(errors.begin(), errors.end(), [&](const char* error) { return starts_with(text, error); });
}

Fields::Fields(std::string_view line) {
  const auto* cursor = line.begin();
  while (size_ < fields_.size()) {
    const auto* const start = std::find_if_not(cursor, line.end(), separates_fields);
    if (start == line.end() || starts_hash_comment(line.substr(start - line.begin()))) break;
    cursor = std::find_if(start, line.end(), separates_fields);
    const std::string_view field = trim({start, static_cast<std::size_t>(cursor - start)});
    if (field == "//") break;
    if (!field.empty()) fields_[size_++] = field;
  }
}

std::optional<AccessKind> parse_access_word(std::string_view word) {
  for (const AccessWord& known : access_words) {
    if (known.word.size() == word.size() && equal_ignoring_case(known.word, word)) return known.kind;
  }
  return std::nullopt;
}

bool looks_numeric(std::string_view field) {
  if (field.empty()) return false;
  const auto digits = static_cast<std::size_t>(std::count_if(field.begin(), field.end(), is_digit));
  return is_digit(field[0]) || 2 * digits > field.size() || parse_digits(field, 16);
}

bool is_row_of_numbers(const Fields& fields) {
  for (std::size_t index = 0; index < 5; ++index) {
    if (!parse_digits(fields[index], 10)) return false;
  }
  return true;
}

AddressColumn::AddressColumn(const ReadOptions& options, bool holds_pages)
    : stated_(options.number_format()),
      holds_pages_(holds_pages || stated_ == NumberFormat::pages),
      page_size_(options.page_size) {}

void AddressColumn::observe(std::string_view field) {
  if (!parse_digits(field, 16)) return;
  if (has_hex_prefix(field)) {
    has_prefix_ = true;
    return;
  }
  if (first_.empty() && field.size() > 1) first_ = field;
  has_letters_ |= !std::all_of(field.begin(), field.end(), is_digit);
  has_plain_ |= field.size() > 1;
  is_padded_ &= field.size() == 8 || field.size() == 16;
  has_leading_zero_ |= field[0] == '0';
}

void AddressColumn::confirm(SourceStatus& status) const {
  status.counts_pages = holds_pages_;
  if (stated_ || holds_pages_ || has_letters_ || (has_prefix_ && !has_plain_)) return;
  if (is_padded_ && has_leading_zero_) {
    status.warnings.emplace_back("zero-padded addresses were read as hexadecimal; --format decimal says otherwise");
    return;
  }
  throw InputError("addresses such as " + quote(first_.empty() ? "1" : first_) +
                   " could be decimal or hexadecimal. Say which with --format decimal, --format hex or, for page "
                   "numbers, --format pages.");
}

std::optional<u64> AddressColumn::parse(std::string_view field) const {
  const bool is_hex = stated_ ? stated_ == NumberFormat::hex : has_letters_ || !holds_pages_;
  const auto number = parse_digits(field, is_hex || has_hex_prefix(field) ? 16 : 10);
  if (!number || !holds_pages_) return number;
  if (*number > low_bits(64 - page_size_.shift())) return std::nullopt;
  return page_size_.start(PageNumber{*number}).value;
}

}  // namespace mmusim
