// The resident pages among which one replacement policy chooses, and that policy's view of them.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/os/vm/mapper.h>
#include <mmusim/policy/slots.h>

namespace mmusim {

class Pool final : private PolicyHost {
 public:
  Pool(const OsConfig& config, Processor& processor, Mapper& mapper, Stats& stats);

  void add(Page& page);
  void remove(Page& page);
  /// Null if every page is pinned.
  Page* choose_victim();
  /// From the ideal-history tap.
  void note_use(Page& page);

  /// A pinned page is never a victim.
  static void pin(Page& page);
  static void unpin(Page& page);

 private:
  bool evictable(Slot slot) override { return pages_[slot]->pins == 0; }
  bool referenced(Slot slot) override { return mapper_.test(scan(slot), PageFlags::accessed); }
  bool test_and_clear_referenced(Slot slot) override { return mapper_.test_and_clear(scan(slot), PageFlags::accessed); }
  bool dirty(Slot slot) override { return mapper_.test(scan(slot), PageFlags::dirty); }
  Page& scan(Slot slot);

  Processor& processor_;
  Mapper& mapper_;
  Cycles scan_cost_;
  std::unique_ptr<Policy> policy_;
  SlotArray<Page*> pages_;
  std::vector<Slot> free_slots_;
  u64 unpinned_ = 0;
  u64& scanned_;
};

}  // namespace mmusim
