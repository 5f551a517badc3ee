// Brings pages into frames: as zeros, as a copy, from swap or from a file.
#pragma once

#include <mmusim/os/page_out.h>

namespace mmusim {

class PageIn {
 public:
  PageIn(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, PageOut& page_out,
         Stats& stats);

  /// Evicts a page if need be. False if the caller must wait for a frame.
  bool make_room();
  /// Gives the page a frame, of which one must be free, and fills it or starts the read.
  void load(Page& page);
  void load_copy(Page& page, Span<u8> bytes);

 private:
  void read(Page& page, DiskPlace place);

  bool preload_;
  Drivers& drivers_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  PageOut& page_out_;

  u64& zero_fills_;
  u64& file_reads_;
  u64& swap_ins_;
};

}  // namespace mmusim
