// Mapping calls on machines whose pages are larger than the calls' 4 KiB, and a recorded kernel's page sizes.
#include <explore/curve.h>
#include <support/machine.h>

namespace mmusim::test {
namespace {

constexpr u64 large = 4 * page;

Result on_large_pages(const std::vector<Batch>& trace, const std::string& keys = {}) {
  Result result = run(machine("textbook", "paging.format=aarch64 paging.page_size=16K " + keys), Traces{trace});
  EXPECT_EQ(result.json["processes"][0]["ending"], "exited") << result.json["warnings"];
  return result;
}

TEST(LargePages, RangeThatIsMappedAgainFaultsAgainHoweverItIsAligned) {
  for (u64 start = large; start < 2 * large; start += page) {
    const u64 end = start + 8 * large;
    std::vector<Batch> trace{batch_of({store(start - 8), store(end)},
                                      {call(TraceEventKind::map, 0, start), call(TraceEventKind::map, end, large)})};
    for (int round = 0; round < 11; ++round) {
      trace.push_back(batch_of(sweep(AccessKind::store, 32, 1, start), {call(TraceEventKind::map, start, 8 * large)}));
      trace.push_back(batch_of({load(start - 8), load(end)}, {call(TraceEventKind::unmap, start, 8 * large)}));
    }
    const u64 first_round = on_large_pages({trace.begin(), trace.begin() + 3})["os.page_faults"];
    EXPECT_EQ(on_large_pages(trace)["os.page_faults"] - first_round, 10 * 8) << start;
  }
}

TEST(LargePages, SharedPageAllowsWhatEitherRegionDoes) {
  const std::vector<TraceEvent> maps{call(TraceEventKind::map, 0, 5 * page, PageFlags::read | PageFlags::execute),
                                     call(TraceEventKind::map, 5 * page, 5 * page)};
  EXPECT_EQ(on_large_pages({batch_of({fetch(4 * page), store(5 * page)}, maps)})["os.page_faults"], 1);
  const Result refused = run(machine("textbook", "paging.format=aarch64 paging.page_size=16K"),
                             Traces{{batch_of({store(3 * page)}, maps)}});
  EXPECT_EQ(refused.json["processes"][0]["ending"], "illegal_access");
}

TEST(LargePages, MoveKeepsItsPagesAtAnyDistance) {
  const Result result =
      on_large_pages({batch_of(sweep(AccessKind::store, 32), {call(TraceEventKind::map, 0, 8 * large)}),
                      batch_of(sweep(AccessKind::store, 32, 1, 101 * page), {move_of(0, 8 * large, 101 * page)})});
  EXPECT_EQ(result["os.page_faults"], 8 + 1);  // It now lies across one page more.
}

TEST(LargePages, UnmapIsShotDown) {
  const std::vector<Batch> trace{
      batch_of({store(0), by_thread(1, store(8))}, {call(TraceEventKind::map, 0, 2 * large)}),
      batch_of({}, {call(TraceEventKind::unmap, 0, large)}), batch_of(References(5000, by_thread(1, load(large))))};
  EXPECT_EQ(on_large_pages(trace, "cpu.cores=2")["shootdown.causes.unmap.count"], 1);
}

TEST(RecordedKernel, LeafIsOneEntryUntilAFence) {
  const Batch lap = batch_of(sweep(AccessKind::load, 512, 1, 512 * page) + References{fetch(600 * page)});
  const std::vector<Batch> trace{batch_of({}, {call(TraceEventKind::leaf, 512 * page, 512 * page)}),
                                 lap,
                                 lap,
                                 batch_of({}, {call(TraceEventKind::fence, 700 * page, page)}),
                                 lap,
                                 batch_of({}, {call(TraceEventKind::fence)}),
                                 lap};
  EXPECT_EQ(run(machine("textbook"), Traces{trace})["tlb.misses"], 3);
  MemorySource source(trace);
  EXPECT_EQ(explore::compute_curve(source, {"", {4}})["points"][0]["misses"], 3);
}

TEST(RecordedKernel, GlobalLeafServesEveryProcessAndOutlivesAFenceForOne) {
  TraceEvent global = call(TraceEventKind::leaf, 0, page);
  global.shared = true;
  TraceEvent for_all = call(TraceEventKind::fence);
  for_all.shared = true;
  MemorySource source({batch_of({load(0)}, {global}), batch_of({load(0)}, {global}, 1),
                       batch_of({load(0)}, {call(TraceEventKind::fence)}), batch_of({load(0)}, {for_all}, 1)});
  EXPECT_EQ(explore::compute_curve(source, {"", {4}})["points"][0]["misses"], 2);
}

}  // namespace
}  // namespace mmusim::test
