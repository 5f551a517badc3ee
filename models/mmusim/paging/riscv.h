// The RISC-V formats, and the linear and radix tables of any shape that borrow their entries.
#pragma once

#include <mmusim/paging/radix.h>

namespace mmusim {

/// Privileged specification, "Sv39 page table entry": V in bit 0, then R, W, X, U, G, A and D, which is the order
/// of PageFlags; two bits for software; the frame number; and ten reserved bits.
class RiscvCodec final : public EntryCodec {
 public:
  explicit RiscvCodec(PageSize page_size) : page_shift_(page_size.shift()) {}

  DecodedEntry decode(u64 word, unsigned /*height*/) const override {
    const auto flags = static_cast<PageFlags>(word >> 1) & PageFlags::all;
    const PhysicalAddress address{word >> frame_position << page_shift_};
    if ((word & checked_in_table) == valid)
      return {DecodedEntry::Kind::table, ~PageFlags::global | flag_if((word & global) != 0, PageFlags::global),
              address};
    if ((word & valid) == 0) return {};
    const bool write_only = (flags & (PageFlags::read | PageFlags::write)) == PageFlags::write;
    const bool is_leaf =
        word >> reserved_position == 0 && !write_only && (flags & PageFlags::protection) != PageFlags::none;
    return {is_leaf ? DecodedEntry::Kind::leaf : DecodedEntry::Kind::malformed, flags, address};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned /*height*/) const override {
    return encode_table(frame) | usage_bits(flags);
  }
  u64 encode_table(PhysicalAddress table) const override {
    return table.value >> page_shift_ << frame_position | valid;
  }
  u64 usage_bits(PageFlags usage) const override { return u64{raw(usage)} << 1; }

 private:
  static constexpr u64 valid = 1;
  static constexpr u64 global = u64{raw(PageFlags::global)} << 1;
  static constexpr unsigned frame_position = 10;
  static constexpr unsigned reserved_position = 54;
  /// Of these, an entry for a table has only V.
  static constexpr u64 checked_in_table = ~low_bits(reserved_position) | u64{raw(~PageFlags::global)} << 1 | valid;

  unsigned page_shift_;
};

/// RISC-V's entry, with frame numbers in units of `page_size`. It has no extensions.
std::unique_ptr<EntryCodec> make_riscv_codec(PageSize page_size);

std::unique_ptr<TableFormat> make_sv32(const PagingConfig& config);
std::unique_ptr<TableFormat> make_sv39(const PagingConfig& config);
std::unique_ptr<TableFormat> make_sv48(const PagingConfig& config);
std::unique_ptr<TableFormat> make_sv57(const PagingConfig& config);
// The hypervisor extension's second stage, whose root has four times the entries.
std::unique_ptr<TableFormat> make_sv39x4(const PagingConfig& config);
std::unique_ptr<TableFormat> make_sv48x4(const PagingConfig& config);
std::unique_ptr<TableFormat> make_sv57x4(const PagingConfig& config);
std::unique_ptr<TableFormat> make_linear(const PagingConfig& config);
std::unique_ptr<TableFormat> make_radix(const PagingConfig& config);

/// The page size, address width and entry size that `config` asks of a format that takes any. No levels yet.
RadixShape free_shape(const PagingConfig& config, unsigned default_address_bits);

}  // namespace mmusim
