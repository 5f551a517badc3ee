// Reads a TOML file as a flat list of keys and values, forgiving the ways in which people type one.
#pragma once

#include <mmusim/base/types.h>

#include <string>
#include <vector>

namespace mmusim {

inline constexpr std::size_t max_config_bytes = bit(20);

struct TomlEntry {
  std::string key;    ///< Dotted and in lower case. A table in an array is named by its index: `process.0.trace`.
  std::string value;  ///< The elements of an array are joined by commas.
  std::string place;  ///< `file:line`.
};

/// Beyond TOML itself, a value needs no quotes (`size = 4 KiB`, `daemon = TRUE`) or may have typographic ones.
std::vector<TomlEntry> read_toml(std::string_view text, const std::string& file_name);

}  // namespace mmusim
