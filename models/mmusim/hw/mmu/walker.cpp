#include <mmusim/hw/mmu/walker.h>

namespace mmusim {

Walker::Walker(const sc_core::sc_module_name& name, Cycles step_latency, AdLogic& ad_logic, Board board)
    : sc_module(name),
      step_latency_(step_latency),
      ad_logic_(ad_logic),
      counters_{{{&board.stats.counter("walker.walks"), &board.stats.counter("walker.reads")},
                 {&board.stats.counter("ad.walks"), &board.stats.counter("ad.reads")},
                 {&board.stats.counter("kernel.walks"), &board.stats.counter("kernel.walk_reads")},
                 {&uncounted_, &uncounted_}}} {}

void Walker::use_fast_path(BurstMemory& direct) {
  direct_ = &direct;
  worst_read_ = direct.terms().worst_access;
}

/// Takes as many leading reads as are sure to end before the next event, and returns their number.
u64 Walker::read_directly(const TableFormat& format, Walk& walk, Timeline& time) {
  if (!direct_->is_quiet(time.now())) return 0;
  const Cycles room = time.clock().room(time.delay());
  Cycles taken;
  u64 reads = 0;
  for (; walk.step.kind == Step::Kind::read && taken + worst_read_ < room; ++reads) {
    const BurstMemory::Entry entry = direct_->read_entry(walk.step.address, walk.step.bytes);
    if (entry.cycles == Cycles{}) break;
    taken += entry.cycles + step_latency_;
    format.resume(walk, entry.word);
  }
  time.pass(taken);
  return reads;
}

void Walker::run_to_end(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time) {
  const Counters& counters = counters_[raw(purpose)];
  ++*counters.walks;
  const Cause cause = purpose == WalkPurpose::usage ? Cause::ad_update : Cause::walk;
  format.begin(walk);
  if (direct_ != nullptr && !time.is_frozen()) {
    *counters.reads += read_directly(format, walk, time);
    time.charge(cause);
  }
  while (!walk.step.is_final()) {
    std::optional<u64> word;
    if (walk.step.kind == Step::Kind::update) {
      word = ad_logic_.apply(walk.step, time);
    } else {
      ++*counters.reads;
      word = memory.read_word(walk.step.address, walk.step.bytes, time);
      time.pass(step_latency_);
      time.charge(cause);
    }
    if (!word) return walk.fail(Fault::bus_error);
    format.resume(walk, *word);
  }
}

}  // namespace mmusim
