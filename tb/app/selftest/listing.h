// The steps of a self-test, as they are written.
#pragma once

#include <selftest/runtime.h>

#include <cstring>
#include <string>
#include <type_traits>

namespace mmusim::selftest {

struct Listing {
  explicit Listing(const Target& wanted) : target(wanted), runtime(write_runtime(target, texts)) {}

  template <class Record>
  void append(const Record& record) {
    static_assert(sizeof record % 8 == 0 && std::has_unique_object_representations_v<Record>);
    bytes.append(reinterpret_cast<const char*>(&record), sizeof record);
  }
  /// Fills in a step that could not be known when its place was reached.
  template <class Record>
  void replace(std::size_t offset, const Record& record) {
    std::memcpy(&bytes[offset], &record, sizeof record);
  }
  u16 routine(const std::string& label) const { return static_cast<u16>(runtime.offset_of(label)); }

  const Target& target;
  Texts texts;
  Assembler runtime;
  std::string bytes;
};

}  // namespace mmusim::selftest
