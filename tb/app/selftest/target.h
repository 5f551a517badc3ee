// The computer that a self-test is written for, and where the program keeps things in its RAM.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>
#include <optional>

namespace mmusim::selftest {

enum class Ending : u8 { htif, power };

struct Region {
  PhysicalAddress start;
  u64 bytes = 0;

  PhysicalAddress end() const { return start + bytes; }
  bool holds(PhysicalAddress address) const { return address - start < bytes; }
};

struct Target {
  static constexpr u64 least_ram = bit(18);
  /// Steps name places by their offsets in RAM, in 31 bits.
  static constexpr u64 most_ram = bit(30);

  // Offsets in RAM. The code comes first.
  static constexpr u64 to_host_at = 0x1000;
  static constexpr u64 from_host_at = 0x1040;
  static constexpr u64 report_at = 0x1400;
  static constexpr u64 report_bytes = 0x400;
  static constexpr u64 texts_at = 0x2000;
  static constexpr u64 steps_at = 0x5000;

  bool is_rv32 = false;
  Region ram{PhysicalAddress{0x8000'0000}, bit(25)};
  Ending ending = Ending::htif;
  u64 power = 0x10'0000;
  std::optional<u64> serial = 0x1000'0000;
  u64 serial_stride = 1;  ///< The bytes from one of its registers to the next.

  /// Where leaves lead. A large RAM has room for several superpages.
  Region pages() const { return below(ram.end(), ram.bytes / (ram.bytes < bit(23) ? 8 : 2)); }
  Region tables() const { return below(pages().start, std::min(ram.bytes / 4, bit(21))); }
  /// PMP opens the addresses of this width and no others, so a wider one must fault whatever lies there.
  unsigned open_bits() const { return std::max(ceil_log2(ram.end().value), 32U); }
  u32 offset_of(PhysicalAddress address) const { return static_cast<u32>(address - ram.start); }

 private:
  static Region below(PhysicalAddress end, u64 bytes) {
    const PhysicalAddress start = PageSize{}.base(end - bytes);
    return {start, end - start};
  }
};

}  // namespace mmusim::selftest
