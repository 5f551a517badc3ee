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

void Walker::run_to_end(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time) {
  const Counters& counters = counters_[raw(purpose)];
  ++*counters.walks;
  for (format.begin(walk); !walk.step.is_final();) {
    std::optional<u64> word;
    if (walk.step.kind == Step::Kind::update) {
      word = ad_logic_.apply(walk.step, time);
    } else {
      ++*counters.reads;
      word = memory.read_word(walk.step.address, walk.step.bytes, time);
      time.pass(step_latency_);
      time.charge(purpose == WalkPurpose::usage ? Cause::ad_update : Cause::walk);
    }
    if (!word) return walk.fail(Fault::bus_error);
    format.resume(walk, *word);
  }
}

}  // namespace mmusim
