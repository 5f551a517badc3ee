// Intel's Software Developer's Manual, volume 3, "The Extended Page Table Mechanism", with execute-only pages.
#include <mmusim/paging/x86.h>

namespace mmusim {
namespace {

/// R, W and X are bits 0 to 2, as in PageFlags. What the manual calls a misconfiguration is malformed here.
class EptCodec final : public EntryCodec {
 public:
  DecodedEntry decode(u64 word, unsigned height) const override {
    const PageFlags rights = static_cast<PageFlags>(word) & PageFlags::protection;
    if (rights == PageFlags::none) return {};
    const PageFlags flags = rights | PageFlags::user | flag_if((word & accessed) != 0, PageFlags::accessed);
    const PhysicalAddress address{word & low_bits(52) & ~low_bits(12)};
    const bool is_write_only = (rights & (PageFlags::read | PageFlags::write)) == PageFlags::write;
    const bool is_table = height > 0 && (word & large) == 0;
    const u64 type = word >> type_position & 7;
    const bool is_reserved =
        is_table ? (word >> type_position & 15) != 0 : height > 2 || type == 2 || type == 3 || type == 7;
    if (is_write_only || is_reserved) return {DecodedEntry::Kind::malformed, flags, address};
    if (is_table) return {DecodedEntry::Kind::table, flags, address};
    return {DecodedEntry::Kind::leaf, flags | flag_if((word & dirty) != 0, PageFlags::dirty), address};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const override {
    return frame.value | raw(flags & PageFlags::protection) | write_back << type_position | usage_bits(flags) |
           (height > 0 ? large : 0);
  }

  u64 encode_table(PhysicalAddress table) const override { return table.value | raw(PageFlags::protection); }

  u64 usage_bits(PageFlags usage) const override {
    return (has(usage, PageFlags::accessed) ? accessed : 0) | (has(usage, PageFlags::dirty) ? dirty : 0);
  }

 private:
  static constexpr unsigned type_position = 3;
  static constexpr u64 write_back = 6;
  static constexpr u64 large = bit(7);
  static constexpr u64 accessed = bit(8);
  static constexpr u64 dirty = bit(9);
};

std::unique_ptr<TableFormat> with_ept_entries(std::size_t levels) {
  RadixShape shape{PageSize{}, std::vector<unsigned>(levels, 9), 8, 52};
  shape.tallest_leaf = 2;
  shape.traits.usage_is_optional = shape.traits.invalidates_only_whole = true;
  shape.traits.faults_invalidate = true;  // "Operations that Invalidate Cached Mappings"
  return std::make_unique<RadixFormatOf<EptCodec>>(shape);
}

}  // namespace

std::unique_ptr<TableFormat> make_ept(const PagingConfig& /*config*/) { return with_ept_entries(4); }
std::unique_ptr<TableFormat> make_ept5(const PagingConfig& /*config*/) { return with_ept_entries(5); }

}  // namespace mmusim
