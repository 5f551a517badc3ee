// What the files that map events name are taken to hold, so that a check can tell their pages apart.
#pragma once

#include <mmusim/base/random.h>

namespace mmusim {

enum class FileId : u64 {};

/// The top bit marks a named file. Other numbers are for blank ones, such as swap.
constexpr FileId file_named(std::string_view name) { return FileId{hash_text(name) | bit(63)}; }

constexpr bool is_named(FileId file) { return raw(file) >= bit(63); }

constexpr u8 original_byte(FileId file, u64 offset) {
  return !is_named(file) ? 0 : static_cast<u8>(scramble(raw(file) + offset / 8) >> (8 * (offset % 8)));
}

}  // namespace mmusim
