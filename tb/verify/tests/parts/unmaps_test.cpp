// The untimed analyses of traces that give up memory, against the timed machine.
#include <explore/curve.h>
#include <explore/pages.h>
#include <soak/routes.h>
#include <support/machine.h>

#include <fmt/format.h>

namespace mmusim::test {
namespace {

/// Uses 200 pages unevenly, and now and then maps some anew, discards them or moves them away and back.
std::vector<Batch> trace_that_unmaps(u64 seed) {
  constexpr u64 pages = 200;
  Random random(seed);
  std::vector<Batch> trace{batch_of({}, {call(TraceEventKind::map, 0, pages * page)})};
  for (int round = 0; round < 60; ++round) {
    const u64 start = random.below(1 + random.below(pages - 40)) * page;
    const u64 bytes = (1 + random.below(40)) * page;
    const std::array<std::vector<TraceEvent>, 3> changes{
        {{call(TraceEventKind::unmap, start, bytes), call(TraceEventKind::map, start, bytes)},
         {call(TraceEventKind::discard, start, bytes)},
         {move_of(start, bytes, bit(30)), move_of(bit(30), bytes, start)}}};
    Batch& batch = trace.emplace_back(batch_of({}, changes.at(random.below(changes.size()))));
    for (u64 count = random.below(200); count > 0; --count) {
      const u64 address = random.below(1 + random.below(pages)) * page;
      batch.references.push_back(random.chance(0.3) ? store(address) : load(address));
    }
  }
  return trace;
}

Json replayed(const std::vector<Batch>& trace, std::vector<std::string> policies, std::vector<u64> frames) {
  explore::PagesRequest request;
  request.policies = std::move(policies);
  request.frames = std::move(frames);
  MemorySource source(trace);
  return explore::replay_pages(source, request)["results"];
}

TEST(Curve, DropsTheEntriesThatTheMachineDoes) {
  for (u64 seed = 0; seed < 3; ++seed) {
    const std::vector<Batch> trace = trace_that_unmaps(seed);
    MemorySource source(trace);
    const Json curve = explore::compute_curve(source, {"", {4, 24, 36, 64, 128, 256}, {0, 4}});
    for (const Json& point : curve["points"]) {
      const Settings settings =
          machine("textbook", fmt::format("tlb.entries={} tlb.ways={}", point["entries"].dump(), point["ways"].dump()));
      EXPECT_EQ(run(settings, Traces{trace})["tlb.misses"], point["misses"]) << seed << point;
    }
  }
}

TEST(Pages, FreesTheFramesThatTheMachineDoes) {
  for (u64 seed = 0; seed < 3; ++seed) {
    const std::vector<Batch> trace = trace_that_unmaps(seed);
    for (const Json& result : replayed(trace, {"lru", "fifo", "opt"}, {8, 50, 300})) {
      const Result timed = run(machine("textbook", fmt::format("os.frames={} os.policy={}", result["frames"].dump(),
                                                               plain_text(result["policy"]))),
                               Traces{trace});
      EXPECT_EQ(timed["os.page_faults"], result["faults"]) << seed << result;
      EXPECT_EQ(timed["os.writebacks"], result["writebacks"]) << seed << result;
    }
  }
}

TEST(Pages, FileStaysInMemoryBetweenItsMappings) {
  std::vector<Batch> trace;
  for (u64 round = 1; round <= 3; ++round) {
    const u64 start = round * 100 * page;
    trace.push_back(batch_of(sweep(AccessKind::load, 10, 1, start), {map_file("data", start, 10 * page, true)}));
    trace.push_back(batch_of({}, {call(TraceEventKind::unmap, start, 10 * page)}));
  }
  EXPECT_EQ(replayed(trace, {"lru"}, {16})[0]["faults"], 10);
}

TEST(Pages, WindowStartsWithItsPagesInMemory) {
  const std::vector<Batch> trace{batch_of(sweep(AccessKind::load, 10) + sweep(AccessKind::load, 13))};
  for (const Json& result : replayed(soak::without_first(10, trace), {"lru", "opt"}, {16}))
    EXPECT_EQ(result["faults"], 3);
}

}  // namespace
}  // namespace mmusim::test
