// The translation algorithm: TLB, walk, permissions, A and D.
#pragma once

#include <mmusim/hw/mmu/state.h>
#include <mmusim/hw/mmu/walker.h>

namespace mmusim {

struct Outcome {
  Fault fault = Fault::none;
  Translation translation;
};

class Translator {
 public:
  Translator(const MmuConfig& config, PageSize page_size, const MmuState& state, Walker& walker, Stats& stats);

  Outcome translate(const Access& access, Attempt attempt, Timeline& time);
  /// What the tables say, with no effect on the TLB, the tables or time.
  Outcome inspect(const Access& access, const Timeline& time);

  void invalidate(const Invalidation& which);
  /// Makes any walk in flight start again, because the tables or the registers have changed under it.
  void restart_walks() { ++epoch_; }
  Tlb& tlb() { return tlb_; }

 private:
  Outcome walk(const Access& access, WalkPurpose purpose, Timeline& time);
  Outcome refill(const Access& access, Timeline& time);
  Outcome mark_used(const Translation& entry, const Access& access, Timeline& time);
  Outcome translate_perfectly(const Access& access, Attempt attempt, const Timeline& time);
  std::optional<Translation> look_up(const Access& access, Attempt attempt, Timeline& time);
  void audit(const Translation& entry, const Access& access, const Timeline& time);

  const MmuState& state_;
  Walker& walker_;
  Tlb tlb_;
  bool perfect_;
  bool audit_;
  u64 epoch_ = 0;
};

}  // namespace mmusim
