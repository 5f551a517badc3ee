#include <mmusim/paging/x86.h>

namespace mmusim {
namespace {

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

/// Volume 3, 4.10.4.1, "Operations that Invalidate TLBs and Paging-Structure Caches", gives the last two.
FormatTraits x86_traits(unsigned pcid_bits) {
  FormatTraits traits;
  traits.most_asid_bits = pcid_bits;
  traits.supervisor_reaches_user = true;
  traits.faults_invalidate = true;
  traits.page_invalidation_empties_walk_caches = true;
  return traits;
}

std::unique_ptr<TableFormat> make_long_mode(std::size_t levels) {
  RadixShape shape{PageSize{}, std::vector<unsigned>(levels, 9), 8, 52, true};
  shape.tallest_leaf = 2;
  shape.traits = x86_traits(12);
  return std::make_unique<RadixFormatOf<X86Codec>>(shape, true);
}

}  // namespace

std::unique_ptr<TableFormat> make_x86(const PagingConfig& /*config*/) {
  RadixShape shape{PageSize{}, {10, 10}, 4, 32};
  shape.traits = x86_traits(0);
  return std::make_unique<RadixFormatOf<X86Codec>>(shape, false);
}

std::unique_ptr<TableFormat> make_x86_64(const PagingConfig& /*config*/) { return make_long_mode(4); }
std::unique_ptr<TableFormat> make_x86_64_la57(const PagingConfig& /*config*/) { return make_long_mode(5); }

}  // namespace mmusim
