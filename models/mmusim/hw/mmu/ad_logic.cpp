#include <mmusim/hw/mmu/ad_logic.h>

namespace mmusim {

AdLogic::AdLogic(const sc_core::sc_module_name& name, ModuleContext context)
    : sc_module(name),
      events_(context.stats.events()),
      accessed_sets_(context.stats.counter("ad.accessed_sets")),
      dirty_sets_(context.stats.counter("ad.dirty_sets")),
      lost_races_(context.stats.counter("ad.lost_races")) {}

bool AdLogic::send(const Step& step, u64& seen, const Timeline& time) {
  CompareAndSwap swap;
  swap.expected = step.expected;
  swap.desired = step.desired;
  if (!memory.send(Transfer::read(step.address, low_bytes(seen, step.bytes)), time, &swap)) return false;
  return swap.atomic || seen != step.expected || memory.write_word(step.address, step.bytes, step.desired, time);
}

bool AdLogic::apply_untimed(const Step& step, u64& seen, const Timeline& frozen) {
  if (!send(step, seen, frozen)) return false;
  count(step, seen);
  return true;
}

void AdLogic::count(const Step& step, u64 seen) {
  if (seen != step.expected) {
    ++lost_races_;
  } else {
    accessed_sets_ += has(step.sets, PageFlags::accessed) ? 1 : 0;
    dirty_sets_ += has(step.sets, PageFlags::dirty) ? 1 : 0;
  }
}

}  // namespace mmusim
