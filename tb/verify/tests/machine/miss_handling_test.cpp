// Each way of handling a miss, against a cycle count worked out from its config.
#include <soak/random_workload.h>
#include <support/costs.h>

namespace mmusim::test {
namespace {

constexpr u64 huge_page = bit(21);
constexpr u64 plain_miss = Cost::hit + 4 * Cost::table_read + Cost::lookup;

/// Page 0 again, after page 1 has pushed it out of a one-entry TLB.
Result one_miss(const std::string& keys) {
  return run_after(costed("tlb.entries=1 " + keys), {load(0), load(page)}, {load(0)});
}

TEST(Hierarchy, ASecondLevelHitAddsItsLatencyAndNoWalk) {
  const Result result = one_miss("stlb.entries=8 stlb.latency=11");
  EXPECT_EQ(result["cycles"], Cost::hit + 11);
  EXPECT_EQ(result["stlb.hits"], 1);
  EXPECT_EQ(result["latency.second_level.median"], Cost::lookup + 11);
  EXPECT_EQ(one_miss("stlb.entries=1 stlb.latency=11")["cycles"], plain_miss + 11);
}

TEST(Hierarchy, SplitLevelsKeepTheirOwnEntriesAndLatencies) {
  const References both{fetch(0), load(page)};
  const Result result = run_after(costed("tlb.entries=1 itlb.entries=1 itlb.latency=6"), both, both);
  EXPECT_EQ(result["cycles"], Cost::instruction + 6 + Cost::lookup + 2 * Cost::access);
  EXPECT_EQ(result["itlb.hits"], 1);
  EXPECT_EQ(result["tlb.hits"], 1);
}

TEST(Hierarchy, PagesOfOneSetConflict) {
  const Settings direct = costed("tlb.entries=4 tlb.ways=1");
  EXPECT_EQ(run_after(direct, {load(0), load(4 * page)}, {load(0)})["cycles"], plain_miss);
  EXPECT_EQ(run_after(direct, {load(0), load(5 * page)}, {load(0)})["cycles"], Cost::hit);
}

TEST(Hierarchy, AStridedProbeRecoversBothLevelsFromCyclesAlone) {
  const Settings hidden = costed("tlb.entries=6 stlb.entries=20 stlb.latency=11 os.preload=true");
  std::map<u64, u64> most_pages_at_cost;
  for (u64 pages = 1; pages <= 24; ++pages) {
    const References laps = sweep(AccessKind::load, pages, 2);
    most_pages_at_cost[run_after(hidden, laps, laps)["cycles"] / laps.size() - Cost::instruction - Cost::access] =
        pages;
  }
  EXPECT_THAT(most_pages_at_cost, ElementsAre(testing::Pair(3, 6), testing::Pair(3 + 11, 20), testing::_));
}

TEST(HugePages, AMissReadsOneLevelFewerAndTheUntouchedRestIsWaste) {
  const Result result =
      run_after(costed("tlb.entries=1 os.huge_pages=always"), {load(0), load(huge_page)}, {load(page), load(2 * page)});
  EXPECT_EQ(result["cycles"], plain_miss - Cost::table_read + Cost::hit);
  EXPECT_EQ(result["huge.wasted_bytes"], 2 * huge_page - 4 * page);
}

TEST(HugePages, AnArrayOfTheirOwnIsNotDisturbedBySmallPages) {
  const References before{load(0), fetch(bit(30))};
  EXPECT_EQ(run_after(costed("tlb.entries=1 os.huge_pages=always"), before, {load(page)})["tlb.misses"], 1);
  EXPECT_EQ(
      run_after(costed("tlb.entries=1 tlb.huge_entries=1 os.huge_pages=always"), before, {load(page)})["tlb.misses"],
      0);
}

TEST(HugePages, PromotionComesAtTheThresholdAndKeepsTheData) {
  const Settings settings = costed("os.huge_pages=promote os.huge_threshold=0.25");
  EXPECT_EQ(run(settings, sweep(AccessKind::store, 127))["huge.promotions"], 0);
  const Result result = run(settings, sweep(AccessKind::store, 128) + sweep(AccessKind::load, 512));
  EXPECT_EQ(result["huge.promotions"], 1);
  EXPECT_EQ(result["os.page_faults"], 128);
  EXPECT_EQ(result["huge.wasted_bytes"], 0);
}

TEST(HugePages, OneIsSplitToEvictAPartOfIt) {
  const Result result =
      run(costed("os.huge_pages=always os.frames=512"), sweep(AccessKind::store, 513) + sweep(AccessKind::load, 8));
  EXPECT_EQ(result["huge.made"], 1);
  EXPECT_EQ(result["huge.splits"], 1);
  EXPECT_GT(result["os.swap_ins"], 0);
}

TEST(WalkCache, AHitSkipsTheLevelsAboveIt) {
  const Result result = one_miss("walker.cache_entries=4 walker.cache_latency=9");
  EXPECT_EQ(result["cycles"], plain_miss - 3 * Cost::table_read + 9);
  EXPECT_EQ(result["walker.levels.2.walk_cache"], 1);
  EXPECT_EQ(result["walker.levels.3.memory"], 1);
  EXPECT_EQ(one_miss("walker.cache_entries=4+0+0 walker.cache_latency=9")["cycles"], plain_miss - Cost::table_read + 9);
}

TEST(WalkCache, ProcessesWithTheSameAddressesDoNotShareEntries) {
  const std::vector<Batch> trace{batch_of(sweep(AccessKind::store, 4) + sweep(AccessKind::load, 4, 50))};
  for (const std::string bits : {"0", "1", "8"}) {
    const Settings settings = costed("tlb.entries=1 walker.cache_entries=8 os.time_slice=2000 tlb.asid_bits=" + bits);
    EXPECT_EQ(run(settings, {trace, trace, trace})["check.loads_compared"], 600);
  }
}

constexpr const char* two_caches = "cache.l1_size=4K cache.l1_latency=2 cache.l2_size=64K cache.l2_latency=13 ";

TEST(Caches, ATableReadCostsWhatItsLevelCosts) {
  const Result near = one_miss(two_caches);
  EXPECT_EQ(near["breakdown.walk"], 4 * (2 + Cost::step));
  EXPECT_EQ(near["walker.levels.0.l1"], 1);
  // Every table and frame starts a page, so in a direct-mapped cache they push each other out.
  const Result far = one_miss(std::string(two_caches) + "cache.l1_ways=1");
  EXPECT_EQ(far["breakdown.walk"], 4 * (13 + Cost::step));
  EXPECT_EQ(far["walker.levels.3.l2"], 1);
}

TEST(Caches, AMissInEveryLevelBringsALineOverTheBus) {
  EXPECT_EQ(run_after(costed(two_caches), {load(0)}, {load(64)})["breakdown.memory"], 13 + (64 / 32 + 7) + Cost::ram);
}

TEST(Caches, ViptHidesTheLookupBehindTheFirstLevel) {
  const auto hit = [](const std::string& keys) {
    return run_after(costed(two_caches + keys), {load(0)}, {load(0)})["cycles"];
  };
  EXPECT_EQ(hit(""), Cost::instruction + Cost::lookup + 2);
  EXPECT_EQ(hit("cache.indexing=vipt"), Cost::instruction + std::max<u64>(Cost::lookup, 2));
}

/// A way is two pages, and frames are given out in the order of first touches.
TEST(Caches, ViptChoosesTheSetByTheVirtualPage) {
  const auto misses = [](const std::string& indexing, u64 second_page) {
    const References pair{load(0), load(second_page * page)};
    const Settings settings = costed("tlb.entries=8 cache.l1_size=8K cache.l1_ways=1 cache.indexing=" + indexing);
    return run_after(settings, pair + pair, pair)["cache.l1.misses"];
  };
  EXPECT_EQ(misses("vipt", 1), 0);
  EXPECT_EQ(misses("vipt", 2), 2);
  EXPECT_EQ(misses("physical", 2), 0);
}

TEST(Caches, AVirtualCacheTranslatesOnlyOnAMissAndIsFlushedByAnEviction) {
  const Result hit = one_miss(std::string(two_caches) + "cache.indexing=virtual");
  EXPECT_EQ(hit["cycles"], Cost::instruction + 2);
  EXPECT_EQ(hit["tlb.lookups"], 0);
  const Result evicted = run(costed(std::string(two_caches) + "cache.indexing=virtual os.frames=1 os.policy=fifo"),
                             {store(0), store(64), load(page)});
  EXPECT_EQ(evicted["cache.l1.lines_flushed"], 2);
}

TEST(SoftwareRefill, TrapsReadsTheTableAndWritesTheEntryThroughRegisters) {
  const Result result = one_miss("walker.kind=software os.refill_cycles=29");
  const u64 refill = 2 * Cost::crossing + 29 + 4 * Cost::access + 4 * Cost::crossing;
  EXPECT_EQ(result["breakdown.refill"], refill);
  EXPECT_EQ(result["cycles"], Cost::hit + refill + Cost::lookup);
  EXPECT_EQ(result["walker.walks"], 0);
}

TEST(SoftwareRefill, ARefillCanItselfMissOnAMappedTable) {
  const Settings settings = costed(
      "walker.kind=software paging.format=linear paging.mapped_tables=true os.kernel_references=true tlb.entries=6 "
      "tlb.wired=4");
  const References apart{load(0), load(bit(24))};
  const Result result = run_after(settings, apart, apart);
  EXPECT_EQ(result["refill.traps"], 2);
  EXPECT_EQ(result["refill.kernel_traps"], 2) << "each page's entry lies in a table page that the other has pushed out";
  // The inner refill reads the kernel's table untranslated. Each handler makes two references to wired pages.
  const u64 handler = 2 * Cost::crossing + 2 * (Cost::lookup + Cost::access) + 20 + Cost::access + 4 * Cost::crossing;
  EXPECT_EQ(result["breakdown.refill"], 2 * (2 * handler + 2 * Cost::lookup));
}

TEST(UsageBits, AFaultToSoftwareSetsDirty) {
  const Result result = run_after(costed("paging.ad_update=fault os.ad_fault_cycles=61"), {load(0)}, {store(0)});
  const u64 handling = 2 * Cost::crossing + Cost::trap + 61 + 2 * Cost::access + 3 * Cost::crossing;
  EXPECT_EQ(result["ad.faults"], 1);
  EXPECT_EQ(result["cycles"], Cost::lookup + 4 * Cost::table_read + handling + plain_miss);
}

TEST(UsageBits, EmulationRevokesWritingUntilTheFirstStore) {
  const Result result = run_after(costed("paging.ad_update=emulated os.ad_fault_cycles=61"), {load(0)}, {store(0)});
  const u64 handling = 2 * Cost::crossing + Cost::trap + 61 + Cost::access + 3 * Cost::crossing;
  EXPECT_EQ(result["cycles"], Cost::lookup + handling + plain_miss);
}

TEST(UsageBits, WithNoneNothingIsUpdatedAndEveryWritablePageIsWrittenBack) {
  const Result result =
      run(costed("os.frames=4 paging.ad_update=none"), sweep(AccessKind::load, 10) + sweep(AccessKind::store, 2));
  EXPECT_EQ(result["breakdown.ad_update"], 0);
  EXPECT_EQ(result["os.writebacks"], 12 - 4);
}

TEST(UsageBits, AllThreeWaysShowTheClockTheSameBits) {
  Random random(5);
  const Traces traces{soak::random_trace({}, random)};
  const Result hardware = run(costed("os.frames=12"), traces);
  for (const std::string way : {"fault", "emulated"}) {
    const Result software = run(costed("os.frames=12 paging.ad_update=" + way), traces);
    EXPECT_EQ(software["os.page_faults"], hardware["os.page_faults"]);
    EXPECT_EQ(software["os.writebacks"], hardware["os.writebacks"]);
  }
}

Result overlapped(const std::string& keys, const References& counted) {
  return run_after(costed("tlb.entries=2 cpu.assume_loads=independent " + keys), sweep(AccessKind::load, 4), counted);
}

/// A lookup starts as its reference enters the window, so the first lies under its instruction's own cost.
constexpr u64 first_miss = plain_miss - Cost::instruction;

TEST(Overlap, TwoWalkersHideTheSecondWalk) {
  EXPECT_EQ(overlapped("cpu.window=2 walker.count=2", {load(0), load(page)})["cycles"],
            first_miss + Cost::instruction + Cost::access);
  EXPECT_GE(overlapped("cpu.window=2", {load(0), load(page)})["cycles"], first_miss + 4 * Cost::table_read);
}

TEST(Overlap, AMissWaitsForTheLoadThatGivesItsAddress) {
  const auto cycles = [](u8 second_base) {
    Batch batch =
        batch_of(sweep(AccessKind::load, 4) + References{fetch(3 * page), load(0), fetch(3 * page), load(page)});
    batch.operations.resize(8);
    batch.operations[4] = {{1}, {2}, 1, OperationClass::simple};
    batch.operations[6] = {{second_base}, {3}, 1, OperationClass::simple};
    return run(costed("tlb.entries=2 cpu.window=8 walker.count=2"), Traces{{batch}})["breakdown.walk"];
  };
  EXPECT_GE(cycles(2) - cycles(1), 4 * Cost::table_read - Cost::instruction - 2 * Cost::access);
  EXPECT_GE(
      overlapped("cpu.window=2 walker.count=2 cpu.assume_loads=dependent", {load(0), load(page)})["breakdown.walk"],
      2 * 4 * Cost::table_read);
}

TEST(Overlap, WriteBacksDoNotStall) {
  const auto cycles = [](AccessKind kind) {
    const Settings settings =
        costed("cpu.window=4 cpu.assume_loads=independent cache.l1_size=512 cache.l1_ways=1 cache.line_size=32");
    const Result result = run_after(settings, sweep(AccessKind::store, 4) + sweep(kind, 4), sweep(kind, 4, 25));
    EXPECT_EQ(result["cache.writebacks"], kind == AccessKind::store ? 100 : 0);
    return result["cycles"];
  };
  EXPECT_EQ(cycles(AccessKind::store), cycles(AccessKind::load));
}

TEST(Overlap, AHitIsLookedUpUnderAMiss) {
  EXPECT_EQ(overlapped("cpu.window=2", {load(0), load(3 * page)})["cycles"], first_miss + Cost::hit - Cost::lookup);
}

TEST(Overlap, MissesToOnePageShareAWalk) {
  const Result result = overlapped("cpu.window=4 walker.count=4", {load(0), load(8), load(16)});
  EXPECT_EQ(result["tlb.misses"], 1);
  EXPECT_EQ(result["walker.walks"], 1);
  EXPECT_EQ(result["walker.merged"], 2);
}

TEST(Overlap, AStoreBehindAFaultLeavesNoTrace) {
  const Traces traces{
      {batch_of({load(0), load(page), load(bit(30)), store(0)}, {call(TraceEventKind::map, 0, 2 * page)})}};
  const Result result = run(costed("tlb.entries=1 cpu.window=8 walker.count=4"), traces);
  EXPECT_EQ(result.json["processes"][0]["ending"], "illegal_access");
  EXPECT_EQ(result["references"], 3);
  EXPECT_EQ(result["ad.dirty_sets"], 0);
}

TEST(Overlap, OneWalkerAndAWindowOfOneGiveTheBlockingCycles) {
  Random random(7);
  const Traces traces{soak::random_trace({}, random), soak::random_trace({}, random)};
  const std::string keys = "tlb.entries=8 stlb.entries=16 os.frames=32 disk.kind=ssd os.time_slice=3000 cpu.window=";
  EXPECT_EQ(soak::differences(run(machine("classic", keys + "0"), traces).json,
                              run(machine("classic", keys + "1"), traces).json),
            "");
}

/// Loads `pages` after each has been touched, slowly enough for every prefetch to arrive.
Result prefetched(const std::string& kind, const std::vector<u64>& pages) {
  References counted;
  for (const u64 number : pages) counted.push_back(load(number * page));
  return run_after(costed("tlb.entries=1 cpu.instruction_cycles=1000 tlb.prefetch=" + kind),
                   sweep(AccessKind::load, 64), counted);
}

TEST(Prefetch, ACoveredMissCostsNoWalk) {
  const Result result = prefetched("next", {1, 2, 3, 4});
  EXPECT_EQ(result["prefetch.useful"], 3);
  EXPECT_EQ(result.json["prefetch"]["coverage"], 0.75);
  EXPECT_EQ(result["breakdown.tlb_lookup"], 4 * 2 * Cost::lookup);
  EXPECT_LE(result["breakdown.walk"] - 4 * Cost::table_read, 4) << "each read may meet the prefetcher's on the bus";
}

TEST(Prefetch, AMissWaitsForOneThatIsUnderWay) {
  const Result result =
      run_after(costed("tlb.entries=1 tlb.prefetch=next"), sweep(AccessKind::load, 64), sweep(AccessKind::load, 20));
  EXPECT_EQ(result["walker.walks"], 1);
  EXPECT_EQ(result["prefetch.useful"], 19);
  EXPECT_GE(result["prefetch.late"], 18) << "a hit is shorter than a walk";
  const u64 walk = 4 * Cost::table_read;
  EXPECT_THAT(result["cycles"], AllOf(testing::Ge(19 * walk), testing::Le(21 * walk)))
      << "the prefetcher sets the pace";
}

TEST(Prefetch, EachPredictorLearnsItsOwnPattern) {
  const std::vector<u64> strided{0, 5, 10, 15, 20, 25};
  const std::vector<u64> alternating{0, 3, 10, 13, 20, 23, 30, 33};
  EXPECT_EQ(prefetched("next", strided)["prefetch.useful"], 0);
  EXPECT_EQ(prefetched("stride", strided)["prefetch.useful"], 3) << "it needs the same distance twice";
  EXPECT_EQ(prefetched("stride", alternating)["prefetch.useful"], 0);
  EXPECT_EQ(prefetched("distance", alternating)["prefetch.useful"], 4) << "from the second lap of the pattern";
}

TEST(Prefetch, NeverFaultsOrSetsABit) {
  const Traces traces{{batch_of({load(0), load(0), load(0)}, {call(TraceEventKind::map, 0, page)})}};
  const Result result = run(costed("cpu.instruction_cycles=1000 tlb.prefetch=next tlb.prefetch_degree=4"), traces);
  EXPECT_EQ(result["prefetch.walks"], 4);
  EXPECT_EQ(result["os.page_faults"], 1);
  EXPECT_EQ(result["ad.accessed_sets"], 1);
  EXPECT_EQ(result.json["processes"][0]["ending"], "exited");
}

TEST(Prefetch, SparesEveryKindOfCoreItsWalks) {
  constexpr u64 pages = 200;
  const References lap = sweep(AccessKind::load, pages);
  for (const std::string core : {"cpu.cores=2", "cpu.window=8", "cpu.model=out_of_order"}) {
    const std::string keys = "tlb.entries=4 os.preload=true cpu.assume_loads=dependent memory.latency=100 " + core;
    const Result without = run_after(machine("textbook", keys), lap, lap);
    const Result with = run_after(machine("textbook", keys + " tlb.prefetch=next"), lap, lap);
    EXPECT_EQ(with["walker.walks"], 1) << core;
    EXPECT_EQ(with["prefetch.useful"], pages - 1) << core;
    EXPECT_LT(with["cycles"], without["cycles"]) << core;
    EXPECT_GE(with["cycles"], (pages - 1) * 4 * 100) << "one walker makes every walk, with " << core;
  }
}

TEST(Designs, TheBuddyAllocatorFillsTheFastTierFirst) {
  const References lap = sweep(AccessKind::load, 48);
  const std::string keys =
      "os.frames=64 memory.slow_share=0.5 memory.slow_latency=1003 memory.latency=3 os.frame_allocator=buddy";
  EXPECT_EQ(run_after(machine("textbook", keys), lap, lap)["breakdown.memory"], 48 * (1 + 1 + 3) + 16 * 1000)
      << "a beat, the bus and RAM";
}

TEST(Designs, AWindowCannotHideASoftwareRefill) {
  const References lap = sweep(AccessKind::load, 100);
  const Result plain = run_after(costed("walker.kind=software"), lap, lap);
  const Result windowed = run_after(costed("walker.kind=software cpu.window=8"), lap, lap);
  EXPECT_EQ(windowed["tlb.misses"], 100);
  EXPECT_EQ(windowed["breakdown.refill"], plain["breakdown.refill"]);
}

TEST(Designs, EveryPresetRunsInOrder) {
  for (const std::string preset : {"sapphire-rapids", "champsim", "xiangshan", "neoverse-n1", "apple-m1"}) {
    const Result result = run(machine(preset, "cpu.model=in_order"), sweep(AccessKind::load, 64));
    EXPECT_EQ(result["breakdown.execute"], 64) << preset;
  }
}

TEST(Designs, MissesWithinABurstCostWhatPayloadsWould) {
  Random random(4);
  const Traces traces{soak::random_trace({{}, 48, 60, 20'000}, random)};
  for (const std::string design :
       {"tlb.latency=1", "tlb.entries=0", "itlb.entries=4 stlb.entries=16", "walker.cache_entries=1+2+2",
        "cache.l1_size=1K cache.l2_size=4K", "paging.format=hashed paging.fold=true", "os.policy=lru os.frames=50",
        "memory.kind=dram", "tlb.prefetch=distance", "tlb.coalesce=8", "host.format=sv48x4",
        "cache.l1_size=1K cache.prefetch=stride"}) {
    const std::string keys = "tlb.entries=8 disk.kind=ssd " + design;
    const Result burst = run(machine("classic", keys), traces, {});
    EXPECT_GT(burst["walker.walks"], 2 * burst["os.page_faults"]) << design;
    EXPECT_EQ(soak::differences(burst.json, run(machine("classic", keys + " cpu.path=plain"), traces, {}).json), "")
        << design;
  }
}

TEST(Designs, EachPassesTheCheckUnderSwapping) {
  Random random(3);
  const Traces traces{soak::random_trace({{}, 48, 60, 2000, true}, random),
                      soak::random_trace({{}, 48, 60, 2000}, random)};
  for (const std::string design :
       {"itlb.entries=4 stlb.entries=16 stlb.ways=2", "walker.cache_entries=2",
        "cache.l1_size=2K cache.l2_size=8K cache.l3_size=32K", "cache.l1_size=2K cache.indexing=vipt",
        "cache.l1_size=2K cache.indexing=virtual", "walker.kind=software",
        "walker.kind=software paging.mapped_tables=true", "paging.ad_update=fault", "paging.ad_update=emulated",
        "cpu.window=16 walker.count=4", "tlb.prefetch=distance",
        "paging.format=radix paging.levels=17+17+2 os.huge_pages=always",
        "paging.format=radix paging.levels=17+17+2 os.huge_pages=promote"}) {
    EXPECT_GT(run(machine("classic", "tlb.entries=8 os.frames=24 disk.kind=ssd " + design), traces)["os.swap_ins"], 0)
        << design;
  }
  EXPECT_GT(run(machine("modern", "os.frames=24"), traces)["os.swap_ins"], 0);
}

TEST(Designs, ThoseThatCannotCombineAreRefusedWithAReason) {
  const auto refusal = [](const std::string& keys) { return error_of([&] { costed(keys).build(); }); };
  EXPECT_THAT(refusal("walker.kind=software tlb.prefetch=next"), HasSubstr("needs a hardware walker"));
  const std::string virtual_cache = "cache.l1_size=1K cache.indexing=virtual";
  EXPECT_THAT(refusal("cpu.window=2 " + virtual_cache), HasSubstr("cpu.window"));
  EXPECT_NO_THROW(machine("classic", "cpu.window=1 " + virtual_cache).build());
  EXPECT_THAT(refusal("paging.format=linear os.huge_pages=always"), HasSubstr("has no huge pages"));
}

}  // namespace
}  // namespace mmusim::test
