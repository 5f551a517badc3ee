// The x86 formats, from the Intel Software Developer's Manual, volume 3, "Paging". CR0.WP is taken to be set.
#pragma once

#include <mmusim/paging/radix.h>

namespace mmusim {

class X86Codec final : public EntryCodec {
 public:
  explicit X86Codec(bool long_mode) : long_mode_(long_mode) {}

  DecodedEntry decode(u64 word, unsigned height) const override {
    if ((word & present) == 0) return {};
    const auto when = [&](u64 mask, PageFlags flags) { return flag_if((word & mask) != 0, flags); };
    const PageFlags flags = PageFlags::read | when(writable, PageFlags::write) | when(user, PageFlags::user) |
                            when(accessed, PageFlags::accessed) |
                            flag_if((word & execute_disable) == 0, PageFlags::execute);
    const u64 address = word & low_bits(52) & ~low_bits(12);
    if (height > 0 && (word & large) == 0) return {DecodedEntry::Kind::table, flags, PhysicalAddress{address}};
    if (height > 2) return {DecodedEntry::Kind::malformed, flags, {}};
    // In a large page of long mode, bit 12 is a memory type. The other low bits of the frame are reserved.
    return {DecodedEntry::Kind::leaf,
            flags | when(dirty, PageFlags::dirty) | when(long_mode_ ? global : 0, PageFlags::global),
            PhysicalAddress{long_mode_ && height > 0 ? address & ~bit(12) : address}};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const override {
    const auto when = [&](PageFlags flag, u64 mask) { return has(flags, flag) ? mask : 0; };
    const u64 newer = when(PageFlags::global, global) | (execute_disable ^ when(PageFlags::execute, execute_disable));
    return frame.value | present | when(PageFlags::write, writable) | when(PageFlags::user, user) | usage_bits(flags) |
           (height > 0 ? large : 0) | (long_mode_ ? newer : 0);
  }

  u64 encode_table(PhysicalAddress table) const override { return table.value | present | writable | user; }
  u64 usage_bits(PageFlags usage) const override {
    return (has(usage, PageFlags::accessed) ? accessed : 0) | (has(usage, PageFlags::dirty) ? dirty : 0);
  }

 private:
  static constexpr u64 present = bit(0);
  static constexpr u64 writable = bit(1);
  static constexpr u64 user = bit(2);
  static constexpr u64 accessed = bit(5);
  static constexpr u64 dirty = bit(6);
  static constexpr u64 large = bit(7);
  static constexpr u64 global = bit(8);
  static constexpr u64 execute_disable = bit(63);

  bool long_mode_;
};

/// Two levels with 4 MiB pages, as on the first Pentium: no global bit, no PCIDs, and every page can be executed.
std::unique_ptr<TableFormat> make_x86(const PagingConfig& config);
/// Four levels with 2 MiB and 1 GiB pages, the global and execute-disable bits, and 12-bit PCIDs.
std::unique_ptr<TableFormat> make_x86_64(const PagingConfig& config);
/// The same with a fifth level, for 57-bit addresses.
std::unique_ptr<TableFormat> make_x86_64_la57(const PagingConfig& config);
/// The extended page tables of a second stage, with four levels or five.
std::unique_ptr<TableFormat> make_ept(const PagingConfig& config);
std::unique_ptr<TableFormat> make_ept5(const PagingConfig& config);
/// Selectors and descriptor tables in front of `x86`.
std::unique_ptr<TableFormat> make_pentium(const PagingConfig& config);

}  // namespace mmusim
