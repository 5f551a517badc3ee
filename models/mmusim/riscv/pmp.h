// Physical memory protection, with 16 entries and a grain of 4 bytes. See that section of the privileged specification.
#pragma once

#include <mmusim/base/translation.h>
#include <mmusim/riscv/traps.h>

#include <array>
#include <vector>

namespace mmusim::riscv {

class Pmp {
 public:
  /// As in Spike, the first entry allows everything at reset, so that a guest need not know of PMP.
  Pmp();
  /// With these values in its first entries.
  Pmp(Span<const u8> configs, Span<const u64> addresses);

  /// Of pmpcfg0 to pmpcfg14, the even ones, and pmpaddr0 to pmpaddr63.
  static bool is_register(unsigned csr);
  u64 read(unsigned csr) const;
  void write(unsigned csr, u64 value);

  /// The lowest entry that has any of the bytes decides, and must have them all.
  bool permits(PhysicalAddress address, u64 bytes, AccessKind kind, Mode mode) const;

 private:
  static constexpr unsigned count = 16;

  struct Entry {
    u8 config = 0;
    u64 address = 0;  ///< Divided by 4.
  };
  struct Region {
    u64 first;
    u64 end;
    u8 config;
  };

  void set_config(unsigned index, u8 config);
  void set_address(unsigned index, u64 address);
  Region region_of(unsigned index) const;
  void find_regions();

  std::array<Entry, count> entries_;
  std::vector<Region> regions_;  ///< Of the entries that match anything, in their order.
};

}  // namespace mmusim::riscv
