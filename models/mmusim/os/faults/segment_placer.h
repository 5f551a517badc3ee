// Finds a run of frames for a whole segment: where it already lies, in a hole, after compaction, or after evictions.
#pragma once

#include <mmusim/os/reclaim/page_out.h>

namespace mmusim {

class SegmentPlacer {
 public:
  SegmentPlacer(const SegmentConfig& config, Processor& processor, VirtualMemory& memory, PageOut& page_out,
                Stats& stats);

  /// `kept` has an element for each page of the segment: the page that will be there, or null for a new one. The run
  /// holds only free frames and those pages' own. Nothing if the caller must wait for frames.
  std::optional<PhysicalAddress> place(const std::vector<Page*>& kept);
  /// Whether free frames alone would do for that, as they lie.
  bool has_room(const std::vector<Page*>& kept) { return in_place(kept) || in_a_hole(kept); }
  /// Moves the resident pages of `kept` to their places in the run.
  void gather(const std::vector<Page*>& kept, PhysicalAddress start);

 private:
  std::optional<PhysicalAddress> in_place(const std::vector<Page*>& kept) const;
  std::optional<PhysicalAddress> in_a_hole(const std::vector<Page*>& kept);
  bool evict_another(const std::vector<Page*>& kept);
  void compact(const std::vector<Page*>& own);
  std::vector<u8> lift(Page& page);
  void land(Page& page, std::optional<PhysicalAddress> frame, Span<u8> bytes);

  SegmentConfig config_;
  Processor& processor_;
  VirtualMemory& memory_;
  PageOut& page_out_;
  u64 page_bytes_;
  u64& placements_;
  u64& fragmented_;
  u64& compactions_;
  u64& bytes_moved_;
  u64& most_holes_;
};

}  // namespace mmusim
