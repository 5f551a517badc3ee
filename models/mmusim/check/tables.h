// The form of RISC-V's page tables. It is written apart from the walker's formats, so that it can judge them.
#pragma once

#include <mmusim/base/types.h>

namespace mmusim::check {

namespace pte {

inline constexpr u64 valid = bit(0);
inline constexpr u64 readable = bit(1);
inline constexpr u64 writable = bit(2);
inline constexpr u64 executable = bit(3);
inline constexpr u64 user = bit(4);
inline constexpr u64 global = bit(5);
inline constexpr u64 accessed = bit(6);
inline constexpr u64 dirty = bit(7);
inline constexpr u64 for_software = bit(8) | bit(9);
inline constexpr unsigned ppn_position = 10;
inline constexpr unsigned reserved_position = 54;
inline constexpr unsigned memory_type_position = 61;
inline constexpr u64 memory_type = u64{3} << memory_type_position;
inline constexpr u64 napot = bit(63);
inline constexpr PageSize napot_page = PageSize::from_shift(16);

constexpr bool is_leaf(u64 word) { return (word & valid) != 0 && (word & (readable | executable)) != 0; }
constexpr bool is_pointer(u64 word) { return (word & (valid | readable | writable | executable)) == valid; }
constexpr PhysicalAddress target(u64 word) {
  return PhysicalAddress{(word & low_bits(reserved_position)) >> ppn_position << 12};
}
constexpr u64 pointing_to(PhysicalAddress address) { return address.value >> 12 << ppn_position | valid; }

}  // namespace pte

/// The first is the only stage of the host, or a guest's own. The second is the G-stage, under a guest.
enum class Stage : u8 { first, second };

/// What memory gives for an entry.
struct Word {
  u64 bits = 0;
  bool fails = false;

  bool operator==(const Word& other) const { return bits == other.bits && fails == other.fails; }
};

/// What an MMU does about a leaf whose A bit, or for a store D bit, is clear.
enum class UsageScheme : u8 { update, fault, ignore };

/// The choices that the specification leaves to an MMU.
struct Features {
  bool is_rv32 = false;
  UsageScheme usage = UsageScheme::update;
  bool svnapot = false;
  bool svpbmt = false;
  unsigned physical_bits = 56;
  unsigned told_guest_bits = 64;  ///< Of the guest's physical address that comes with a fault.

  unsigned entry_bytes() const { return is_rv32 ? 4 : 8; }
  unsigned index_bits() const { return is_rv32 ? 10 : 9; }
  /// What one entry maps. Level 0 is the last.
  PageSize span_of(unsigned level) const { return PageSize::from_shift(12 + level * index_bits()); }
  /// The second stage's root is four times as large as other tables.
  unsigned address_bits(Stage stage, unsigned levels) const {
    return span_of(levels).shift() + (stage == Stage::second ? 2 : 0);
  }
  /// The address of a stage that has the low bits of `address`.
  u64 canonical(Stage stage, unsigned levels, u64 address) const {
    const unsigned bits = address_bits(stage, levels);
    return is_rv32 || stage == Stage::second ? address & low_bits(bits) : sign_extend(address, bits);
  }
  /// From the start of its table.
  u64 offset_of_entry(Stage stage, unsigned levels, unsigned level, u64 address) const {
    const unsigned above = level + 1 == levels ? address_bits(stage, levels) : span_of(level + 1).shift();
    return ((address & low_bits(above)) >> span_of(level).shift()) * entry_bytes();
  }
  bool is_beyond_memory(PhysicalAddress address) const { return address.value > low_bits(physical_bits); }
};

}  // namespace mmusim::check
