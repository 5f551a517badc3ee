// The PDP-11/70: eight segments of up to 8 KiB for instructions and eight for data, in blocks of 64 bytes.
#include <mmusim/paging/builtin.h>
#include <mmusim/paging/segments.h>

namespace mmusim {
namespace {

/// A page descriptor register in the low half, and its page address register in the high half, as the processor
/// handbook has them. Here A is set by every access, and not only by those that are set to trap.
class Pdp11Codec final : public SegmentCodec {
 public:
  std::optional<Segment> decode(u64 word) const override {
    const u64 control = word & 7;
    if (control == 0 || control == 3 || control == 7) return std::nullopt;
    const u64 length = word >> 8 & last_block;
    const u64 first = (word & expands_down) != 0 ? length : 0;
    const PageFlags flags =
        PageFlags::read | PageFlags::execute | PageFlags::user | flag_if(control >= 4, PageFlags::write) |
        flag_if((word & accessed) != 0, PageFlags::accessed) | flag_if((word & written) != 0, PageFlags::dirty);
    return Segment{PhysicalAddress{((word >> 16) + first) % bit(16) << 6}, first,
                   (word & expands_down) != 0 ? last_block : length, flags};
  }

  u64 encode(const Segment& segment) const override {
    const u64 extent = segment.first == 0 ? segment.last << 8 : segment.first << 8 | expands_down;
    const u64 address = ((segment.base.value >> 6) - segment.first) % bit(16);
    return (has(segment.flags, PageFlags::write) ? read_write : read_only) | usage_bits(segment.flags) | extent |
           address << 16;
  }

  u64 usage_bits(PageFlags usage) const override {
    return (has(usage, PageFlags::accessed) ? accessed : 0) | (has(usage, PageFlags::dirty) ? written : 0);
  }

 private:
  static constexpr u64 read_only = 2;
  static constexpr u64 read_write = 6;
  static constexpr u64 expands_down = bit(3);
  static constexpr u64 written = bit(6);
  static constexpr u64 accessed = bit(7);
  static constexpr u64 last_block = 127;
};

}  // namespace

std::unique_ptr<TableFormat> make_pdp11(const PagingConfig& /*config*/) {
  Geometry geometry;
  geometry.page_size = PageSize::from_shift(6);
  geometry.address_bits = 17;  // The top bit picks the data space.
  geometry.physical_bits = 22;
  geometry.entry_bytes = 4;
  geometry.traits.segment_size = PageSize::from_shift(13);
  geometry.traits.segments_reach_an_end = true;
  geometry.traits.splits_instructions = true;
  geometry.traits.most_asid_bits = 0;
  return make_segment_format(geometry, std::make_unique<Pdp11Codec>());
}

}  // namespace mmusim
