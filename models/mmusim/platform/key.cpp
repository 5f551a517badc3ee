#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/platform/key.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {
namespace {

u64 parse_integer(const Key& key, std::string_view text, u64 hertz) {
  u64 number = 0;
  switch (key.type) {
    case KeyType::count: number = parse_count(text); break;
    case KeyType::hertz: number = parse_hertz(text); break;
    case KeyType::duration: number = parse_duration(text, hertz).value; break;
    default: number = parse_size(text);
  }
  if (number < key.least || number > key.most) {
    throw InputError(fmt::format("{} is out of range. Choose {}", quote(text), key.range()));
  }
  return number;
}

std::size_t parse_choice(const Key& key, std::string_view text) {
  std::string word = lower(trim(text));
  const auto same = [&](const std::string& choice) {
    const auto alike = [](char a, char b) { return a == b || ((a == '-' || a == '_') && (b == '-' || b == '_')); };
    return std::equal(choice.begin(), choice.end(), word.begin(), word.end(), alike);
  };
  const auto found = std::find_if(key.choices.begin(), key.choices.end(), same);
  if (found == key.choices.end()) {
    std::string advice = suggest(word, key.choices);
    if (advice.back() == '.') advice.pop_back();
    throw InputError(fmt::format("{} is not a choice here. {}", quote(text), advice));
  }
  return static_cast<std::size_t>(found - key.choices.begin());
}

}  // namespace

void Key::assign(std::string_view text, u64 hertz) const {
  std::visit(
      [&](auto* target) {
        using Type = std::remove_pointer_t<decltype(target)>;
        if constexpr (std::is_same_v<Type, bool>) {
          *target = parse_bool(text);
        } else if constexpr (std::is_same_v<Type, double>) {
          *target = parse_real(text);
          if (*target < static_cast<double>(least) || *target > static_cast<double>(most))
            throw InputError(quote(text) + " is out of range. Choose " + range());
        } else if constexpr (std::is_same_v<Type, u8>) {
          *target = static_cast<u8>(parse_choice(*this, text));
        } else if constexpr (std::is_same_v<Type, std::string>) {
          *target = choices[parse_choice(*this, text)];
        } else if constexpr (std::is_same_v<Type, std::vector<unsigned>>) {
          target->clear();
          for (const std::string& item : split(text, ",;+/ []")) {
            target->push_back(static_cast<unsigned>(parse_integer(*this, item, hertz)));
          }
        } else {
          *target = static_cast<Type>(parse_integer(*this, text, hertz));
        }
      },
      field);
}

KeyValue Key::value() const {
  return std::visit(
      [&](auto* source) -> KeyValue {
        using Type = std::remove_pointer_t<decltype(source)>;
        if constexpr (std::is_same_v<Type, u8>) {
          return choices[*source];
        } else if constexpr (std::is_same_v<Type, Cycles>) {
          return source->value;
        } else if constexpr (std::is_same_v<Type, unsigned>) {
          return u64{*source};
        } else if constexpr (std::is_same_v<Type, std::vector<unsigned>>) {
          std::vector<std::string> items;
          for (const unsigned item : *source) items.push_back(std::to_string(item));
          return items.empty() ? "auto" : join(items, "+");
        } else {
          return *source;
        }
      },
      field);
}

std::string Key::range() const {
  const std::string automatic = may_be_automatic() ? ", or auto" : "";
  switch (type) {
    case KeyType::flag: return "true or false";
    case KeyType::choice: return join(choices, ", ") + automatic;
    case KeyType::bytes: return fmt::format("{} to {}{}", format_size(least), format_size(most), automatic);
    case KeyType::duration: return fmt::format("a time, or {} to 2^{} cycles{}", least, floor_log2(most), automatic);
    case KeyType::hertz: return "1 kHz to 1000 GHz";
    case KeyType::list: return fmt::format("numbers from {} to {}, joined by +{}", least, most, automatic);
    default: break;
  }
  const bool large_power = most > bit(24) && is_power_of_two(most);
  return fmt::format("{} to {}{}", least, large_power ? fmt::format("2^{}", floor_log2(most)) : std::to_string(most),
                     automatic);
}

}  // namespace mmusim
