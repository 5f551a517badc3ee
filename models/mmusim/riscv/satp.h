// The register that names a page table. `vsatp` and `hgatp` have the same fields, the latter with a VMID for the ASID.
#pragma once

#include <mmusim/base/types.h>

#include <optional>

namespace mmusim::riscv {

struct Satp {
  unsigned levels = 0;  ///< 2 for Sv32, up to 5 for Sv57. With none, addresses are not translated.
  Asid asid{};
  PhysicalAddress root;

  u64 encode() const {
    if (levels == 0) return 0;
    if (levels == 2) return bit(31) | u64{raw(asid)} << 22 | root.value >> 12;
    return u64{levels + 5} << 60 | u64{raw(asid)} << 44 | root.value >> 12;
  }

  /// Nothing for a mode that is reserved.
  static std::optional<Satp> decode(u64 word, bool is_rv32) {
    const u64 mode = word >> (is_rv32 ? 31 : 60);
    if (mode == 0) return Satp{};
    if (is_rv32 && mode == 1)
      return Satp{2, static_cast<Asid>(word >> 22 & low_bits(9)), PhysicalAddress{(word & low_bits(22)) << 12}};
    if (is_rv32 || mode < 8 || mode > 10) return std::nullopt;
    return Satp{static_cast<unsigned>(mode - 5), static_cast<Asid>(word >> 44 & low_bits(16)),
                PhysicalAddress{(word & low_bits(44)) << 12}};
  }

  bool operator==(const Satp& other) const { return encode() == other.encode(); }
  bool operator!=(const Satp& other) const { return !(*this == other); }
};

}  // namespace mmusim::riscv
