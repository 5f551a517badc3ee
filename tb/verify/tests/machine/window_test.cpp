// A window of a trace, against the same stretch of the whole.
#include <soak/routes.h>
#include <support/machine.h>

namespace mmusim::test {
namespace {

/// Makes 60 dirty pages, 20 clean ones and 10 that it unmaps, and forks. `then` follows.
std::vector<Batch> after_a_start(const std::vector<Batch>& then) {
  std::vector<Batch> trace{
      batch_of(sweep(AccessKind::load, 90) + sweep(AccessKind::store, 60), {call(TraceEventKind::map, 0, 200 * page)}),
      batch_of({}, {call(TraceEventKind::discard, 80 * page, 10 * page), call(TraceEventKind::call)})};
  trace.insert(trace.end(), then.begin(), then.end());
  return soak::without_first(150, trace);
}

TEST(Window, FaultsOnlyOnWhatWasNotInUse) {
  const Traces window{after_a_start({batch_of(sweep(AccessKind::store, 100))})};
  for (const char* keys : {"", "cpu.cores=2", "paging.format=sv48 host.format=sv48x4"}) {
    const Result result = run(machine("textbook", keys), window);
    EXPECT_EQ(result["references"], 100);
    EXPECT_EQ(result["os.page_faults"], 20) << keys;
    EXPECT_EQ(result["os.minor_faults"], 0);
    EXPECT_EQ(result["tlb.misses"], 100);
  }
}

TEST(Window, WhatCameBeforeTakesNoTime) {
  const Traces window{after_a_start({batch_of(sweep(AccessKind::load, 50))})};
  const Traces whole{{batch_of(sweep(AccessKind::load, 50), {call(TraceEventKind::map, 0, 200 * page)})}};
  const Result result = run(machine("textbook"), window);
  EXPECT_EQ(result["breakdown.page_fault"], 0);
  EXPECT_EQ(result["breakdown.ad_update"], 0);
  EXPECT_EQ(result["breakdown.walk"], run(machine("textbook", "os.preload=true"), whole)["breakdown.walk"]);
}

TEST(Window, KnowsWhichPagesWereWritten) {
  const Traces window{after_a_start({batch_of(sweep(AccessKind::load, 100, 1, 100 * page))})};
  EXPECT_EQ(run(machine("textbook", "os.frames=100 os.policy=fifo"), window)["os.writebacks"], 60);
}

TEST(Window, HasInSwapWhatItsMemoryCouldNotHold) {
  const Traces window{after_a_start({batch_of(sweep(AccessKind::load, 20))})};
  const Result result = run(machine("textbook", "os.frames=30 os.policy=fifo"), window);
  EXPECT_EQ(result["os.swap_ins"], 20);
  EXPECT_EQ(result["disk.reads"], 20);
}

TEST(Window, PagesAreStillSharedWithAChild) {
  const std::vector<Batch> trace{batch_of(sweep(AccessKind::store, 30)), batch_of({load(0)}, {fork_of(1)}),
                                 batch_of(sweep(AccessKind::store, 10)), batch_of({load(0)}, {}, 1)};
  EXPECT_EQ(run(machine("textbook"), Traces{soak::without_first(31, trace)})["os.copies_on_write"], 10);
}

}  // namespace
}  // namespace mmusim::test
