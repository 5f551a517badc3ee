// Gives one process's regions segments of their own, as a linker and loader would for a segmented machine.
#pragma once

#include <mmusim/base/extent_allocator.h>
#include <mmusim/trace/remap.h>

namespace mmusim {

/// A machine address is a segment number over an offset. Each map starts a segment at offset zero, or several if it is
/// too long for one. An address that no map covers keeps its offset, in a segment for the aligned stretch around it.
class SegmentRemap {
 public:
  SegmentRemap(const RemapConfig& config, const std::string& trace_name);

  /// Throws an InputError if the address does not fit the machine, or the segments run out.
  VirtualAddress operator()(VirtualAddress address, AccessKind kind);
  /// The same call over the machine's addresses.
  std::vector<TraceEvent> operator()(const TraceEvent& event);

 private:
  /// A range of the trace's addresses that lies within one segment.
  struct Piece {
    VirtualAddress last;
    VirtualAddress placed;
  };
  /// All the segments, or those for instructions or for data.
  struct Space {
    std::map<VirtualAddress, Piece> pieces;
    std::map<u64, u64> pieces_in;  ///< By segment.
    u64 fresh;                     ///< The first number never used, whose addresses the OS has never unmapped.
    u64 end;
    std::set<u64> freed;
  };

  u64 take_segment(Space& space, VirtualAddress address, bool must_be_fresh) const;
  void place_unmapped(Space& space, VirtualAddress address) const;
  std::vector<TraceEvent> touch(const TraceEvent& touched);
  void split_at(Space& space, VirtualAddress address) const;
  void apply_to_pieces(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const;
  void map(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const;
  void move(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const;

  RemapConfig config_;
  PageSize size_;
  const std::string* name_;
  std::vector<Space> spaces_;  ///< Instructions first, if they are apart.
};

}  // namespace mmusim
