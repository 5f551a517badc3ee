// Several cores: what they share, how threads are ordered and placed, and nodes.
#include <support/threads.h>

namespace mmusim::test {
namespace {

using Call = TraceEventKind;

constexpr const char* free_os =
    " os.preload=true os.trap_cycles=0 os.call_cycles=0 os.interrupt_cycles=0 os.switch_cycles=0 os.ipi_cycles=0 "
    "cpu.ipi_latency=0";

Settings cores(unsigned count, const std::string& keys = {}, const std::string& preset = "textbook") {
  return machine(preset, fmt::format("cpu.cores={} {}", count, keys));
}

Traces copies(std::size_t count, const References& references) { return Traces(count, {batch_of(references)}); }

TEST(Cores, IndependentProcessesMissAsTheyDoAlone) {
  for (const char* model : {"in_order", "out_of_order"}) {
    const Result result =
        run(cores(4, std::string("os.preload=true cpu.model=") + model), copies(4, sweep(AccessKind::load, 65, 10)));
    for (std::size_t core = 0; core < 4; ++core) EXPECT_EQ(of_core(result, core, "tlb.misses"), 650) << model;
  }
}

TEST(Cores, TheBusLetsOneBeatThroughInACycle) {
  const Result result = run(cores(16, free_os), copies(16, References(20'000, load(0))));
  EXPECT_GE(result["cycles"], 16 * 20'000);
  EXPECT_LE(result["cycles"], 16 * 20'000 * 11 / 10);
}

TEST(Cores, ShareTheLastCacheAndNotTheFirst) {
  // 48 KiB each fits a last level of 64 KiB alone, but not beside another.
  References lines;
  for (u64 index = 0; index < u64{768} * 20; ++index) lines.push_back(load(index % 768 * 64));
  const Settings settings = cores(2, std::string("cache.l1_size=4K cache.l2_size=64K cpu.quantum=100") + free_os);
  EXPECT_LT(run(settings, copies(1, lines))["cache.l2.misses"], 1000);
  EXPECT_GT(run(settings, copies(2, lines))["cache.l2.misses"], 20'000);
  EXPECT_LT(run(settings, copies(2, References(1000, load(0))))["cache.l1.misses"], 100);
}

TEST(Cores, AStoreDropsOtherCopiesOfItsLineAtACost) {
  Threaded trace(3);
  for (int round = 0; round < 10; ++round) {
    trace.makes(1, {load(scratch)}).makes(2, {load(scratch)}).hands_over(1, 0).hands_over(2, 0);
    trace.makes(0, {store(scratch)}).hands_over(0, 1).hands_over(0, 2);
  }
  for (const char* model : {"in_order", "out_of_order"}) {
    const auto with = [&](u64 latency) {
      return run(
          cores(3, fmt::format(
                       "cache.l1_size=4K cache.l2_size=64K os.preload=true cpu.model={} cache.coherence_latency={}",
                       model, latency)),
          trace);
    };
    const Result cheap = with(0);
    EXPECT_GE(cheap["cache.copies_dropped"], 20) << model;
    // Nine of the stores are followed by a load that takes the dirty line.
    EXPECT_GE(with(1000)["breakdown.memory"], cheap["breakdown.memory"] + 9 * 990) << model;
  }
}

TEST(Cores, ASharedSecondLevelServesAnotherCoresMiss) {
  Threaded trace(2);
  trace.calls(0, call(Call::map, arena, 100 * page)).makes(0, sweep(AccessKind::load, 100, 1, arena));
  trace.hands_over(0, 1).makes(1, sweep(AccessKind::load, 100, 1, arena));
  const auto walks = [&](const std::string& is_shared) {
    return of_core(run(cores(2, "os.preload=true stlb.entries=512 stlb.shared=" + is_shared), trace), 1, "walks");
  };
  EXPECT_EQ(walks("false"), 100);
  EXPECT_EQ(walks("true"), 0);
}

TEST(Cores, SpacesStayApartWithFewerAsidsThanCores) {
  const References uses = sweep(AccessKind::store, 8, 30) + sweep(AccessKind::load, 8, 30);
  for (const char* keys : {"tlb.asid_bits=0", "tlb.asid_bits=1", "tlb.asid_bits=1 os.shootdown=broadcast"}) {
    const Result result = run(cores(3, std::string("os.time_slice=500 cpu.quantum=50 ") + keys), copies(8, uses));
    EXPECT_GT(result["tlb.flushes"], 8) << keys;
    EXPECT_EQ(result["check.loads_compared"], 8 * 240) << keys;
  }
}

TEST(Cores, WhatNeedsOneCoreIsRefusedByName) {
  for (const std::string key : {"os.policy=opt", "stlb.shared=true", "numa.nodes=3"})
    EXPECT_THAT(error_of([&] { cores(2, key).build(); }), HasSubstr(key.substr(0, key.find('='))));
  EXPECT_THAT(error_of([] { cores(257).build(); }), HasSubstr("256"));
}

TEST(Cores, AllOf256Work) {
  const Result result = run(cores(256, "os.preload=true"), copies(256, References(3000, load(0))));
  for (std::size_t core = 0; core < 256; ++core) EXPECT_EQ(of_core(result, core, "references"), 3000);
}

TEST(Threads, RunSideBySideThoughRecordedOneAfterAnother) {
  Threaded trace(2);
  trace.works(0, 10'000).works(1, 10'000);
  const Result result = run(cores(2, free_os), trace);
  EXPECT_LT(result["cycles"], run(cores(1, free_os), trace)["cycles"] * 55 / 100);
  EXPECT_EQ(result.json["threads"][1]["references"], 10'000);
  EXPECT_EQ(result.json["processes"][0]["references"], 20'000);
}

TEST(Threads, OneThatWaitsDoesNotRunWhateverTheQuantum) {
  Threaded trace(2);
  trace.calls(1, call(Call::futex_wait, scratch)).works(0, 10'000).calls(0, call(Call::futex_wake, scratch));
  trace.calls(1, call(Call::futex_woken, scratch)).works(1, 10'000);
  const u64 alone = run(cores(1, free_os), trace)["cycles"];
  for (const char* quantum : {"cpu.quantum=1", "cpu.quantum=1000000"}) {
    const Result result = run(cores(2, std::string(quantum) + free_os), trace);
    EXPECT_NEAR(ratio(result["cycles"], alone), 1, 0.02) << quantum;
    EXPECT_NEAR(ratio(of_core(result, 1, "breakdown.idle"), alone), 0.5, 0.02) << quantum;
  }
}

TEST(Threads, ABarriersLastArrivalWaitsForThoseThatItWoke) {
  Threaded trace(2);
  trace.works(1, 10'000)
      .calls(1, call(Call::futex_wait, scratch))
      .calls(0, call(Call::futex_wake, scratch))
      .works(0, 10'000);
  EXPECT_NEAR(ratio(run(cores(2, free_os), trace)["cycles"], run(cores(1, free_os), trace)["cycles"]), 1, 0.02);
}

TEST(Threads, AJoinOrTheEndOfASpinComesAfterWhatItSaw) {
  Threaded joins(2);
  joins.works(1, 10'000)
      .calls(1, call(Call::thread_exit, scratch + 64))
      .makes(0, {load(scratch + 64, 4)})
      .works(0, 10'000);
  Threaded spins(2);
  spins.works(1, 10'000).makes(1, {store(scratch + 64, 4)}).calls(0, call(Call::spin, scratch + 64)).works(0, 10'000);
  for (const Threaded& trace : {joins, spins})
    EXPECT_NEAR(ratio(run(cores(2, free_os), trace)["cycles"], run(cores(1, free_os), trace)["cycles"]), 1, 0.02);
}

TEST(Threads, AMappingCallOrdersOnlyWhatTouchesItsRange) {
  Threaded trace(3);
  trace.works(0, 5000)
      .calls(0, call(Call::map, arena, page))
      .makes(1, {store(arena)})
      .works(1, 5000)
      .makes(1, {load(arena)});
  trace.calls(0, call(Call::unmap, arena, page)).works(2, 10'000);
  const Result result = run(cores(3, free_os), trace);
  EXPECT_EQ(result.json["processes"][0]["ending"], "exited");
  EXPECT_NEAR(ratio(result["cycles"], run(cores(1, free_os), trace)["cycles"]), 0.5, 0.05);
}

TEST(Threads, AnIllegalAccessEndsThemAll) {
  Threaded trace(3);
  trace.works(0, 16'000).works(2, 16'000).makes(1, {load(arena)});
  const Result result = run(cores(3, "cpu.quantum=100"), trace);
  EXPECT_EQ(result.json["processes"][0]["ending"], "illegal_access");
  EXPECT_LT(result["references"], 5000);
}

TEST(Threads, KeepToTheirCoresAndMoveWhenTold) {
  Threaded trace(2);
  trace.pins(0, "3").pins(1, "3").works(0, 1000).works(1, 1000).pins(1, "2").works(1, 500);
  const Result result = run(cores(4), trace);
  EXPECT_EQ(of_core(result, 3, "references"), 2000);
  EXPECT_EQ(of_core(result, 2, "references"), 500);
  EXPECT_EQ(result.json["threads"][1]["migrations"], 2);  // It starts on core 1.
  EXPECT_LT(of_core(run(cores(4, "os.affinity=false"), trace), 3, "references"), 2000);
}

TEST(Threads, ACoreWithNothingToDoTakesAnothersWaitingWork) {
  // The first core gets both long ones.
  const Traces traces{
      {batch_of(References(10'000, load(0)))}, {batch_of({load(0)})}, {batch_of(References(10'000, load(0)))}};
  const Result result = run(cores(2, free_os), traces);
  EXPECT_EQ(of_core(result, 1, "references"), 10'001);
}

TEST(Threads, TwoThatFaultOnOnePageFillItOnce) {
  for (const TraceEvent& map : {call(Call::map, arena, page), map_file("data", arena, page, true)}) {
    Threaded trace(3);
    trace.calls(0, map).works(0, 1000).calls(0, call(Call::futex_wake, scratch));
    for (const u32 thread : {1, 2})
      trace.calls(thread, call(Call::futex_woken, scratch)).makes(thread, {store(arena + thread)});
    const Result result = run(cores(3, "cpu.quantum=1 os.ipi_cycles=0"), trace);
    EXPECT_EQ(result["os.page_faults"], 2);  // The other is that of `scratch`.
    EXPECT_EQ(result["os.minor_faults"], 1);
    EXPECT_GT(result["breakdown.lock_wait"], 0);
  }
}

TEST(Threads, MappingCallsOfOneProcessTakeTurns) {
  Threaded trace(4);
  for (u64 index = 0; index < 400; ++index)
    trace.calls(index % 4, call(Call::map, arena + index * page, page))
        .makes(index % 4, {store(arena + index * page)})
        .calls(index % 4, call(Call::unmap, arena + index * page, page));
  const Result result = run(cores(4, "cpu.quantum=100"), trace);
  EXPECT_GE(result["cycles"], result["shootdown.count"] * result.json["shootdown"]["sender"]["mean"].get<u64>());
  EXPECT_GT(result["breakdown.lock_wait"], 0);
}

/// The second thread, on the second node, touches pages first or after the first thread has.
Result on_two_nodes(const std::string& keys, bool first_touches_first) {
  Threaded trace(2);
  trace.calls(0, call(Call::map, arena, 100 * page));
  if (first_touches_first) trace.makes(0, sweep(AccessKind::store, 100, 1, arena)).hands_over(0, 1);
  trace.makes(1, sweep(AccessKind::store, 100, 50, arena));
  return run(cores(2, "os.preload=true numa.nodes=2 " + keys), trace);
}

TEST(Nodes, APageGoesWhereItIsFirstTouchedOrToEachInTurn) {
  for (const std::string allocator : {"os.frame_allocator=lowest ", "os.frame_allocator=buddy "}) {
    EXPECT_EQ(on_two_nodes(allocator, false)["numa.remote_accesses"], 0);
    EXPECT_EQ(on_two_nodes(allocator, true)["numa.remote_accesses"], 5000);
    EXPECT_EQ(on_two_nodes(allocator + "numa.pages=interleave", false)["numa.remote_accesses"], 2500);
  }
}

TEST(Nodes, EachAccessPaysItsDistanceAndItsNodesOwnLatency) {
  const auto memory = [](const std::string& keys) { return of_core(on_two_nodes(keys, true), 1, "breakdown.memory"); };
  const u64 flat = memory("numa.remote_latency=0");
  EXPECT_NEAR(static_cast<double>(memory("numa.remote_latency=7") - flat), 7 * 5000, 20);
  EXPECT_NEAR(static_cast<double>(memory("numa.remote_latency=7 numa.node_latency=5+100") - flat), 12 * 5000, 20);
}

TEST(Nodes, AGuestsPageIsBackedOnTheNodeThatItChose) {
  const auto memory = [](const std::string& latency, bool first_touches_first) {
    const std::string keys = "host.format=sv48x4 host.backing=in_advance numa.remote_latency=";
    return static_cast<double>(of_core(on_two_nodes(keys + latency, first_touches_first), 1, "breakdown.memory"));
  };
  EXPECT_NEAR(memory("7", false) - memory("0", false), 0, 20);
  EXPECT_NEAR(memory("7", true) - memory("0", true), 7 * 5000, 20);
}

TEST(Nodes, TheSlowTierLiesOnTheLast) {
  const References lap = sweep(AccessKind::load, 60);
  const auto memory = [&](const std::string& latency) {
    const std::string keys = "numa.nodes=2 os.frames=64 memory.slow_share=0.25 os.migrations=0 memory.latency=3 ";
    return run_after(cores(2, keys + "memory.slow_latency=" + latency), lap, lap)["breakdown.memory"];
  };
  EXPECT_EQ(memory("1003") - memory("3"), 12 * 1000);
}

TEST(Nodes, CopiesOfTheTablesMakeEveryWalkLocal) {
  const auto walking = [](const std::string& keys) { return of_core(on_two_nodes(keys, true), 1, "breakdown.walk"); };
  const u64 flat = walking("numa.remote_latency=0");
  // The first thread made the tables, and each of 5,000 walks reads four entries.
  EXPECT_NEAR(static_cast<double>(walking("numa.remote_latency=10") - flat), 10 * 4 * 5000, 20);
  EXPECT_NEAR(static_cast<double>(walking("numa.remote_latency=10 numa.tables=remote")), static_cast<double>(flat), 20);
  EXPECT_NEAR(static_cast<double>(walking("numa.remote_latency=10 numa.tables=replicated")), static_cast<double>(flat),
              20);
  EXPECT_EQ(on_two_nodes("numa.tables=replicated", true)["paging.table_bytes"],
            2 * on_two_nodes("", true)["paging.table_bytes"]);
}

}  // namespace
}  // namespace mmusim::test
