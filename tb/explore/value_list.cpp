#include <explore/value_list.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace mmusim::explore {
namespace {

constexpr std::size_t most_values = 100'000;

void expand_range(const std::string& item, std::vector<std::string>& values) {
  const std::size_t dots = item.find("..");
  const std::size_t colon = std::min(item.find(':', dots), item.size());
  const std::string step = colon == item.size() ? "1" : lower(trim(item.substr(colon + 1)));
  const bool is_time = spell_time(item.substr(0, dots)).has_value();
  const auto is_fraction = [](const std::string& text) {
    return text.find_first_of(".%") != std::string::npos &&
           text.find_first_not_of("0123456789.% ") == std::string::npos;
  };
  const bool in_billionths =
      is_fraction(item.substr(0, dots)) || is_fraction(item.substr(dots + 2, colon - dots - 2)) || is_fraction(step);
  const auto number = [&](const std::string& text) -> u64 {
    if (in_billionths) return std::llround(std::min(parse_real(text), 1e9) * 1e9);
    if (is_time && !spell_time(text))
      throw InputError(fmt::format("in {}, the ends and the step must all be times", quote(item)));
    return is_time ? parse_duration(text, 1'000'000'000'000).value : parse_size(text);
  };
  const u64 first = number(item.substr(0, dots));
  const u64 last = number(item.substr(dots + 2, colon - dots - 2));
  const bool multiplies = starts_with(step, "x") || starts_with(step, "*");
  const double factor = multiplies ? parse_real(step.substr(1)) : 1;
  const u64 stride = multiplies ? 0 : number(step.substr(starts_with(step, "+") ? 1 : 0));
  if (last < first || (multiplies ? factor <= 1 || first == 0 : stride == 0)) {
    throw InputError(quote(item) + " never reaches its end. A range looks like 8..1024:x2 or 10..50:10");
  }
  for (long double value = first; std::round(value) <= last; value = value * factor + stride) {
    if (values.size() == most_values)
      throw InputError(fmt::format("{} makes more than the limit of 100,000 values", quote(item)));
    const auto whole = static_cast<u64>(std::round(value));
    values.push_back(in_billionths ? fmt::format("{}", ratio(whole, 1'000'000'000))
                                   : fmt::format("{}{}", whole, is_time ? "ps" : ""));
  }
}

}  // namespace

std::vector<std::string> expand_values(std::string_view list) {
  std::vector<std::string> values;
  for (const std::string& item : split(list, ",;")) {
    if (!values.empty() && item.size() == 3 && item[0] == '0' && parse_digits(item, 10))
      throw InputError(quote(list) + " has a comma within a number, and commas separate values. Write 1024 or 1K");
    item.find("..") == std::string::npos ? values.push_back(item) : expand_range(item, values);
  }
  if (values.empty()) throw InputError("the list is empty. It looks like 4,8,16 or 8..1024:x2");
  return values;
}

std::vector<u64> expand_numbers(std::string_view list, u64 least, u64 most) {
  std::set<u64> numbers;
  for (const std::string& value : expand_values(list)) {
    // Spaces between plain numbers separate them, as in "4 8 16".
    const bool spaced = value.find_first_not_of("0123456789 \t") == std::string::npos;
    for (const std::string& word : split(value, spaced ? " \t" : "")) {
      const u64 number = parse_size(word);
      if (number < least || number > most)
        throw InputError(fmt::format("{} is not from {} to {}", quote(word), least, format_count(most)));
      numbers.insert(number);
    }
  }
  return {numbers.begin(), numbers.end()};
}

}  // namespace mmusim::explore
