// Pure segmentation: one descriptor gives the base, bounds and protection of a run of memory. A codec gives its bits.
#pragma once

#include <mmusim/paging/format.h>

namespace mmusim {

/// Sizes and bounds are in the format's pages, which are only the unit of allocation.
struct Segment {
  PhysicalAddress base;  ///< Of page `first`.
  u64 first = 0;
  u64 last = 0;
  PageFlags flags = PageFlags::none;
};

class SegmentCodec {
 public:
  virtual ~SegmentCodec() = default;

  /// Nothing if the segment is absent, which a word of zero is.
  virtual std::optional<Segment> decode(u64 word) const = 0;
  virtual u64 encode(const Segment& segment) const = 0;
  virtual u64 usage_bits(PageFlags usage) const = 0;
};

/// To an OS, mapping a page stretches its segment to cover it. Any other edit of a page is one of its whole segment.
std::unique_ptr<TableFormat> make_segment_format(Geometry geometry, std::unique_ptr<SegmentCodec> codec);

}  // namespace mmusim
