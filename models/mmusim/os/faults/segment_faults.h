// The fault handler for pure segmentation, where a segment is in memory whole and in one piece, or not at all.
#pragma once

#include <mmusim/os/faults/page_in.h>
#include <mmusim/os/faults/segment_placer.h>

namespace mmusim {

/// To the rest of the OS a segment stays so many pages. It reaches from the lowest that has been touched to the
/// highest, so it grows as a heap or a stack does.
class SegmentFaults {
 public:
  SegmentFaults(const OsConfig& config, Processor& processor, VirtualMemory& memory, Scheduler& scheduler,
                PageIn& page_in, PageOut& page_out, Stats& stats);

  /// For a legal access. False if the process has been blocked.
  bool resolve(Process& process, const Access& access);

 private:
  struct Extent {
    VirtualAddress first;
    std::vector<Page*> pages;
    PageFlags protection = PageFlags::none;  ///< All that any of its regions allows.
    bool is_shared = false;
  };

  Extent stretch(AddressSpace& space, const Access& access);
  bool bring_in(Process& process, const Extent& extent);
  bool copy_on_write(Process& process, Extent& extent);
  void copy_over_originals(Process& process, Extent& extent);
  std::vector<u8> bytes_of(const Page& page);
  void replace(Process& process, Extent& extent, std::size_t index, Span<u8> bytes, PhysicalAddress frame);
  std::optional<PhysicalAddress> place(Process& process, const std::vector<Page*>& pages);

  const OsConfig& config_;
  Processor& processor_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  PageIn& page_in_;
  PageOut& page_out_;
  SegmentPlacer placer_;
  u64 page_bytes_;
  u64& faults_;
  u64& minor_faults_;
  u64& copies_;
  u64& growths_;
};

}  // namespace mmusim
