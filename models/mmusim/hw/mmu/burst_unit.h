// The MMU's side of the fast path. Translator::translate and Mmu::forward are its plain twin.
#pragma once

#include <mmusim/hw/mmu/state.h>
#include <mmusim/regs/trap.h>

namespace mmusim {

/// Takes hits, and misses that the second level or a walk can answer with no fault and no A or D to set.
class BurstUnit {
 public:
  /// `history` may be null.
  BurstUnit(const MmuConfig& config, const MmuState& state, Tlb& tlb, Walker& walker, BurstMemory& memory,
            HistoryTap* history);

  BurstResult run(const Burst& burst);

 private:
  bool take_miss(const Reference& reference, std::size_t index, Breakdown& account);
  void spend(Cause cause, Cycles cycles, Breakdown& account) {
    account[cause] += cycles;
    spent_ += cycles;
  }
  PhysicalAddress* address_slot(std::size_t index) { return addresses_.empty() ? nullptr : &addresses_[index]; }

  const MmuState& state_;
  Tlb& tlb_;
  Walker& walker_;
  BurstMemory& memory_;
  HistoryTap* history_;
  BurstMemory::Terms terms_;
  bool misses_go_to_walker_;
  Cycles worst_hit_;
  Cycles worst_miss_;

  // Of the current burst.
  Cycles spent_;
  std::vector<BurstMiss> misses_;
  std::vector<PhysicalAddress> addresses_;  ///< Empty if nobody needs them.
};

}  // namespace mmusim
