// One configuration key: its name, meaning and limits, and the field that it sets.
#pragma once

#include <mmusim/base/types.h>

#include <string>
#include <variant>
#include <vector>

namespace mmusim {

enum class KeyType : u8 { number, bytes, count, hertz, duration, real, flag, choice, list };

/// A value as it is printed: a number, a real, a flag or text.
using KeyValue = std::variant<u64, double, bool, std::string>;

struct Key {
  /// A `u8` is an enumeration, in the order of `choices`.
  using Field = std::variant<u64*, unsigned*, Cycles*, double*, bool*, u8*, std::string*, std::vector<unsigned>*>;

  std::string name;
  KeyType type;
  Field field;
  std::string fallback;  ///< The default, as one would type it. Only a key whose default is `auto` takes `auto`.
  std::string help;
  u64 least = 0;
  u64 most = 0;
  std::vector<std::string> choices;

  bool may_be_automatic() const { return fallback == "auto"; }
  /// Throws an InputError, without the key's name, if `text` is not a value that this key takes.
  void assign(std::string_view text, u64 hertz) const;
  /// Zeroes the field, which is how `auto` is passed on.
  void clear() const {
    std::visit([](auto* target) { *target = {}; }, field);
  }
  KeyValue value() const;
  /// The values that it takes, in words.
  std::string range() const;
};

}  // namespace mmusim
