// Takes pages out of memory: unmaps victims, writes the dirty ones in clusters, and frees their frames.
#pragma once

#include <mmusim/os/memory/virtual_memory.h>
#include <mmusim/os/scheduling/scheduler.h>

namespace mmusim {

/// A victim is unmapped before it is written. A process that touches it meanwhile takes it back, and a store then
/// makes it dirty again, so nothing is lost whichever version reached the disk.
class PageOut {
 public:
  PageOut(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, Stats& stats);

  /// A clean page's frame is free at once. A dirty page is queued, and `flush` must follow.
  /// The rest of a segment that has no page table goes with it.
  void evict(Page& page);
  /// Queues the write of a dirty page that stays resident. `flush` must follow.
  void clean(Page& page);
  /// If swap is full it throws an Error, or with the out-of-memory killer keeps the pages and says `is_out_of_swap`.
  void flush();
  bool is_out_of_swap() const { return out_of_swap_ && memory_.swap.is_full(); }
  void try_swap_again() { out_of_swap_ = false; }
  /// Takes back a page that is leaving. A process that awaits a frame may have been counting on this one.
  void rescue(Page& page, Account& account);
  /// Frames that will be free when their writes complete.
  u64 leaving() const { return leaving_; }

  /// Gives up one owner's hold. The last one's frees the frame and the swap slot.
  void disown(Page& page);
  /// The page's contents are gone. `settle` must follow.
  void lose(Page& page);
  bool has_lost_any() const { return has_lost_any_; }
  /// To be called when a page's transfer has ended.
  void settle(Page& page);

 private:
  void queue_write(Page& page);
  void write(Span<Page* const> cluster, DiskPlace place);
  void free_frame(Page& page);

  void evict_alone(Page& page);
  void on_written(Page& page, bool succeeded);
  void keep(Span<Page* const> unwritten);

  u64 cluster_;
  bool may_kill_;
  bool out_of_swap_ = false;
  bool has_lost_any_ = false;
  Processor& processor_;
  DiskDriver& disk_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  std::vector<Page*> for_swap_;
  u64 leaving_ = 0;

  u64& evictions_;
  u64& file_evictions_;
  u64& writebacks_;
  u64& file_writebacks_;
  u64& rescues_;
  u64& lost_;
};

}  // namespace mmusim
