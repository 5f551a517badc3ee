// A program or library, as far as it takes to name its addresses. Those are the addresses that it was linked for.
#pragma once

#include <host/files.h>

#include <mmusim/base/range_map.h>

#include <libelf.h>

#include <memory>
#include <optional>
#include <vector>

namespace mmusim::symbols {

/// A file that is damaged, or is no ELF file at all, simply has nothing to tell.
class ElfObject {
 public:
  struct Symbol {
    u64 address;
    u64 bytes;
    std::string name;  ///< As the linker has it.
  };

  explicit ElfObject(host::Descriptor file);

  Elf* elf() const { return elf_.get(); }
  /// Where the byte at this offset in the file is loaded, if it is part of the code.
  std::optional<u64> address_of(u64 offset) const;
  bool has_section(std::string_view name) const;
  /// Whether each of DWARF's sections of strings ends with a zero byte. Ask once libdw has decompressed them.
  bool ends_its_debug_strings() const;
  /// Of the type STT_FUNC or STT_OBJECT. Among several names for one thing, the plainest comes last.
  std::vector<Symbol> symbols(unsigned type) const;
  /// Where a stripped file's symbols may have been put. `path` is its own.
  std::vector<host::fs::path> debug_files(const host::fs::path& path) const;
  /// Empty if it has none.
  std::string build_id() const;

 private:
  host::Descriptor file_;
  std::unique_ptr<Elf, int (*)(Elf*)> elf_;
  RangeMap<u64> shifts_;  ///< From offsets to addresses.
};

/// As a programmer would write it: demangled, and without a version or the suffix of a compiler's clone.
std::string readable_name(std::string_view linker_name);

}  // namespace mmusim::symbols
