// Wraps a bare RISC-V program in an ELF file, with one segment that starts at its entry.
#pragma once

#include <mmusim/base/types.h>

#include <string>
#include <string_view>
#include <vector>

namespace mmusim::selftest {

struct Image {
  struct Symbol {
    std::string name;
    u64 offset = 0;
    u64 bytes = 0;
  };

  bool is_rv32 = false;
  PhysicalAddress start;
  std::string bytes;
  std::vector<Symbol> symbols;
};

std::string to_elf(const Image& image);
/// By a file's first thousand bytes.
bool is_self_test(std::string_view head);

}  // namespace mmusim::selftest
