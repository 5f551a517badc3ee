#include <mmusim/hw/mmu/ad_logic.h>

namespace mmusim {

AdLogic::AdLogic(const sc_core::sc_module_name& name, Board board)
    : sc_module(name),
      accessed_sets_(board.stats.counter("ad.accessed_sets")),
      dirty_sets_(board.stats.counter("ad.dirty_sets")),
      lost_races_(board.stats.counter("ad.lost_races")) {}

std::optional<u64> AdLogic::apply(const Step& step, Timeline& time) {
  CompareAndSwap swap;
  swap.expected = step.expected;
  swap.desired = step.desired;
  u64 seen = 0;
  bool answered = memory.send(Transfer::read(step.address, low_bytes(seen, step.bytes)), time, &swap);
  if (answered && !swap.atomic && seen == step.expected) {
    answered = memory.write_word(step.address, step.bytes, step.desired, time);
  }
  time.charge(Cause::ad_update);
  if (!answered) return std::nullopt;
  if (seen != step.expected) {
    ++lost_races_;
  } else {
    accessed_sets_ += has(step.sets, PageFlags::accessed) ? 1 : 0;
    dirty_sets_ += has(step.sets, PageFlags::dirty) ? 1 : 0;
  }
  return seen;
}

}  // namespace mmusim
