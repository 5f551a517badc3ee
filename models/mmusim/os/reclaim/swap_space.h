// The slots of the swap area, each of which holds one page.
#pragma once

#include <mmusim/base/extent_allocator.h>
#include <mmusim/base/stats.h>
#include <mmusim/os/memory/page.h>

namespace mmusim {

class SwapSpace {
 public:
  SwapSpace(u64 bytes, PageSize page_size, PageStore& pages, Stats& stats);

  /// Gives slots to leading pages of `wanted`, in one run, and returns how many. None if swap is full.
  std::size_t assign_run(Span<Page* const> wanted);
  void release(Page& page);
  /// The page's slot is bad, and is never used again.
  void retire(Page& page);

  DiskPlace place_of(const Page& page) const { return {swap_volume, *page.swap_slot << page_size_.shift()}; }
  bool is_full() const { return free_.free_units() == 0; }
  u64 bytes() const { return slots_ << page_size_.shift(); }
  u64 in_use() const { return slots_ - retired_ - free_.free_units(); }

 private:
  void take_back_spare_copies();

  PageSize page_size_;
  u64 slots_;
  ExtentAllocator free_;
  PageStore& pages_;
  u64 retired_ = 0;
  u64& retirements_;
  u64& peak_;
};

}  // namespace mmusim
