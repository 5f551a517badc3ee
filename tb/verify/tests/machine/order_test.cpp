// How far the processes of one trace overlap.
#include <support/machine.h>

#include <mmusim/trace/processes/signals.h>

namespace mmusim::test {
namespace {

constexpr u64 pages_of_child = 100;
constexpr u32 children = 4;

Batch event_of(u32 process, TraceEvent event) { return batch_of({}, {std::move(event)}, process); }
Batch work_of(u32 process) { return batch_of(sweep(AccessKind::store, pages_of_child, 50), {}, process); }
TraceEvent any_call() { return call(TraceEventKind::call); }

/// Each child is over before the next is made. `after` gives what the parent does in between.
std::vector<Batch> children_in_turn(TraceEvent (*fork)(u32), const std::function<std::vector<TraceEvent>(u32)>& after) {
  std::vector<Batch> trace{batch_of({}, after(0))};
  for (u32 child = 1; child <= children; ++child)
    trace.insert(trace.end(),
                 {event_of(0, fork(child)), work_of(child), event_of(child, {}), batch_of({}, after(child))});
  return trace;
}

u64 children_at_once(const std::vector<Batch>& trace, const std::string& keys = "cpu.cores=4") {
  const Result result = run(machine("textbook", "os.time_slice=20000 " + keys), Traces{trace});
  EXPECT_EQ(result["references"], children * pages_of_child * 50);
  return divide_up(result["os.peak_frames"], pages_of_child);
}

TEST(ProcessOrder, ChildThatIsWaitedForEndsBeforeTheNextStarts) {
  const auto trace = children_in_turn(
      fork_that_tells_waits, [](u32 child) { return std::vector{detail::Signal{ProcessId{child}}.awaited_in(0)}; });
  EXPECT_EQ(children_at_once(trace), 1);
  EXPECT_EQ(children_at_once(trace, ""), 1);
}

TEST(ProcessOrder, ChildrenThatAreNotWaitedForOverlapWhateverTheRecordedOrder) {
  const auto trace = children_in_turn(fork_that_tells_waits, [](u32 /*child*/) { return std::vector{any_call()}; });
  EXPECT_EQ(children_at_once(trace), children);
}

TEST(ProcessOrder, AnyCallMayHaveWaitedInATraceThatDoesNotTell) {
  EXPECT_EQ(children_at_once(children_in_turn(fork_of, [](u32 /*child*/) { return std::vector{any_call()}; })), 1);
}

TEST(ProcessOrder, TraceThatMarksNoCallsKeepsItsOrder) {
  EXPECT_EQ(children_at_once(children_in_turn(fork_of, [](u32 /*child*/) { return std::vector<TraceEvent>(); })), 1);
}

TEST(ProcessOrder, ProcessesOfAnOlderTraceOverlapBetweenTheirCalls) {
  std::vector<Batch> trace{event_of(0, any_call())};
  for (u32 child = 1; child <= children; ++child) trace.push_back(event_of(0, fork_of(child)));
  for (u32 child = 1; child <= children; ++child) trace.push_back(work_of(child));
  EXPECT_EQ(children_at_once(trace), children);
}

TEST(ProcessOrder, TableTakesItsTurnsOnOneCoreAndOverlapsOnSeveral) {
  std::vector<Batch> trace;
  for (u32 turn = 0; turn < 40; ++turn) trace.push_back(batch_of(sweep(AccessKind::load, 48, 100), {}, turn % 2));
  const Result one = run(machine("textbook", "os.preload=true"), Traces{trace});
  const Result two = run(machine("textbook", "os.preload=true cpu.cores=2"), Traces{trace});
  // Under LRU, each turn finds that the other has taken 32 of its 48 entries, and then loses the rest as it goes.
  EXPECT_EQ(one["tlb.misses"], 40 * 48);
  EXPECT_EQ(two["tlb.misses"], 2 * 48);
  EXPECT_LT(two["cycles"], 0.6 * static_cast<double>(one["cycles"]));
}

TEST(ProcessOrder, ParentGoesOnOnceEveryCoreHasLetGoOfItsKilledChild) {
  References work = sweep(AccessKind::load, 1, 100'000);
  work.insert(work.begin() + 10, by_thread(1, load(9 * page)));
  const std::vector<Batch> trace{batch_of({}, {call(TraceEventKind::map, 0, page), fork_that_tells_waits(1)}),
                                 batch_of(work, {}, 1), event_of(1, {}),
                                 batch_of(sweep(AccessKind::load, 1, 7), {detail::Signal{ProcessId{1}}.awaited_in(0)})};
  // No time passes while the parent looks again.
  const Result result =
      run(machine("textbook", "cpu.cores=3 os.preload=true os.switch_cycles=0 memory.latency=0"), Traces{trace});
  EXPECT_EQ(result.json["processes"][1]["ending"], "illegal_access");
  EXPECT_EQ(result.json["processes"][0]["references"], 7);
  EXPECT_LT(result["os.context_switches"], 10);
}

TEST(ProcessOrder, ProcessThatComesAfterAllOthersHaveEndedStillRuns) {
  const Batch killed = batch_of({load(9 * page)}, {call(TraceEventKind::map, 0, page)});
  for (const std::string keys : {"", "cpu.cores=2", "paging.format=sv48 host.format=sv48x4"}) {
    for (const Batch& first : {event_of(0, {}), killed}) {
      const Result result =
          run(machine("textbook", keys), Traces{{first, batch_of(sweep(AccessKind::load, 7), {}, 5)}});
      EXPECT_EQ(result.json["processes"].back()["references"], 7) << keys;
    }
  }
}

}  // namespace
}  // namespace mmusim::test
