// Multics's paged segments: a descriptor gives a segment's page table, its length in pages and its protection.
// A word is taken to be four bytes. The fields have their published widths, packed into 32 bits.
#include <mmusim/base/error.h>
#include <mmusim/paging/builtin.h>
#include <mmusim/paging/riscv.h>

namespace mmusim {
namespace {

constexpr unsigned page_number_bits = 6;
constexpr unsigned page_table_shift = 8;  ///< A page table is 64 words, and starts on such a boundary.

/// A descriptor, from bit 0: valid; R, W, X and U; the last page, in 6 bits; the page table's address, in 18.
/// Page-table entries are RISC-V's.
class MulticsCodec final : public EntryCodec {
 public:
  DecodedEntry decode(u64 word, unsigned height) const override {
    if (height == 0) return pages_->decode(word, height);
    if ((word & 1) == 0) return {};
    return {DecodedEntry::Kind::table, (static_cast<PageFlags>(word >> 1) & rights) | PageFlags::accessed,
            PhysicalAddress{word >> table_position << page_table_shift},
            word >> length_position & low_bits(page_number_bits)};
  }
  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const override {
    return pages_->encode_leaf(frame, flags, height);
  }
  u64 encode_table(PhysicalAddress table) const override {
    return table.value >> page_table_shift << table_position | 1;
  }
  u64 usage_bits(PageFlags usage) const override { return pages_->usage_bits(usage); }

  u64 widen(u64 word, u64 index, PageFlags flags) const override {
    const u64 last = decode(word, 1).last_index;
    return (word + ((std::max(last, index) - last) << length_position)) | u64{raw(flags & rights)} << 1;
  }

 private:
  static constexpr PageFlags rights = PageFlags::protection | PageFlags::user;
  static constexpr unsigned length_position = 5;
  static constexpr unsigned table_position = length_position + page_number_bits;

  std::unique_ptr<EntryCodec> pages_ = make_riscv_codec(PageSize{});
};

}  // namespace

std::unique_ptr<TableFormat> make_multics(const PagingConfig& config) {
  const auto segment_size = PageSize::from_shift(PageSize{}.shift() + page_number_bits);
  const unsigned address_bits = config.address_bits != 0 ? config.address_bits : 36;
  if (address_bits <= segment_size.shift() || address_bits > 36)
    throw InputError("paging.address_bits: for multics, choose from 19 to 36.");
  RadixShape shape{PageSize{}, {address_bits - segment_size.shift(), page_number_bits}, 4, 26, false, true};
  shape.tallest_leaf = 0;
  shape.tables_have_limits = true;
  shape.traits.segment_size = segment_size;
  return std::make_unique<RadixFormat>(shape, std::make_unique<MulticsCodec>());
}

}  // namespace mmusim
