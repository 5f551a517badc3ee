#include <support/machine.h>

#include <mmusim/platform/machine.h>

namespace mmusim::test {
namespace {

References pages_in(const std::string& numbers) {
  References references;
  for (const std::string& number : split(numbers, " ")) references.push_back(load(std::stoull(number) * page));
  return references;
}

Traces four_busy_processes() {
  Random random(4);
  Traces traces;
  for (int process = 0; process < 4; ++process) traces.push_back(soak::random_trace({{}, 48, 20, 3000}, random));
  return traces;
}

/// Lets `sabotage` alter the value of each write to one device register.
RunOptions sabotaged(PhysicalAddress target, const std::function<void(u64&)>& sabotage) {
  RunOptions options = checked();
  options.prepare = [=](Machine& built) {
    built.bus.snoop([=](tlm::tlm_generic_payload& payload) {
      if (payload.is_write() && payload.get_address() == target.value)
        sabotage(*reinterpret_cast<u64*>(payload.get_data_ptr()));
    });
  };
  return options;
}

}  // namespace

TEST(OwnPolicy, AVictimThatIsNoPageIsAnErrorThatNamesIt) {
  struct Wild final : Policy {
    void on_load(Slot /*slot*/, PageId /*page*/) override {}
    void on_remove(Slot /*slot*/) override {}
    Slot choose_victim() override { return Slot{99}; }
  };
  register_policy({"wild", "", PolicyInput::usage_bits, [](auto&, auto&) { return std::make_unique<Wild>(); }});
  EXPECT_THAT(
      error_of<Error>([] { run(machine("textbook", "os.policy=wild os.frames=2"), sweep(AccessKind::load, 3)); }),
      HasSubstr("'wild' chose slot 99"));
}

TEST(Os, TextbookCountsAreTheTextbooks) {
  const References belady = pages_in("1 2 3 4 1 2 5 1 2 3 4 5");
  EXPECT_EQ(run(machine("textbook", "os.policy=fifo os.frames=3"), belady)["os.page_faults"], 9);
  EXPECT_EQ(run(machine("textbook", "os.policy=fifo os.frames=4"), belady)["os.page_faults"], 10);
  EXPECT_EQ(run(machine("textbook", "os.policy=lru os.frames=4"), belady, {})["os.page_faults"], 8);
  EXPECT_EQ(run(machine("textbook", "os.policy=clock os.frames=4"), pages_in("1 3 4 7 1 2 4 1 3 4"))["os.page_faults"],
            7);
}

TEST(Os, OnlyDirtyPagesAreWrittenAndNoneAtTheEnd) {
  const Result result = run(machine("textbook", "os.frames=1"), {store(0), load(page), load(0), load(page), store(0)});
  EXPECT_EQ(result["os.writebacks"], 1);
  EXPECT_EQ(result["os.swap_ins"], 2);
  EXPECT_EQ(result["os.zero_fills"], 3);
}

TEST(Os, CodeComesFromTheProgramsFile) {
  const Result result = run(machine("textbook", "os.frames=1"), {fetch(0), load(page), fetch(0)});
  EXPECT_EQ(result["os.file_reads"], 2);
  EXPECT_EQ(result["disk.reads"], 2);
}

TEST(Os, AnAccessAcrossPagesEndsWithOneFrameAndOneEntry) {
  const Result result = run(machine("classic", "os.frames=1 tlb.entries=1"), {store(0xffc, 8), load(0xffc, 8)});
  EXPECT_EQ(result["references"], 2);
  EXPECT_EQ(result["tlb.lookups"], 4);
  EXPECT_EQ(result["os.page_faults"], 4);
}

TEST(Os, EitherHalfOfAnAccessCanBeIllegal) {
  for (const u64 mapped : {u64{0}, page}) {
    const Result result =
        run(machine("classic"), Traces{{batch_of({load(0xffc, 8)}, {call(TraceEventKind::map, mapped, page)})}});
    EXPECT_THAT(result.json["processes"][0]["report"], HasSubstr(mapped == 0 ? "0x1000" : "0xffc"));
  }
}

TEST(Os, AnIllegalAccessEndsThatProcessAlone) {
  const Result result =
      run(machine("classic"),
          Traces{{batch_of({load(0), store(0), load(0)}, {call(TraceEventKind::map, 0, page, PageFlags::read)})},
                 {batch_of(sweep(AccessKind::store, 5))}});
  EXPECT_EQ(result.json["processes"][0]["ending"], "illegal_access");
  EXPECT_THAT(result.json["warnings"][0], AllOf(HasSubstr("a store at 0x0"), HasSubstr("r--")));
  EXPECT_EQ(result["references"], 2 + 5);
}

TEST(Os, EveryAddressIsLegalWithoutRegions) {
  References references;
  for (const u64 address : {u64{0}, bit(47) - 4, bit(47), bit(48), 0 - bit(47), 0 - 64 * page, 0 - u64{8}}) {
    references = references + References{store(address, 8), fetch(address, 8)};
  }
  const Result result = run(machine("classic"), references + references);
  EXPECT_EQ(result["references"], 28);
  EXPECT_EQ(result["os.page_faults"], 7);
}

TEST(Os, FullSwapIsAClearError) {
  EXPECT_THAT(
      error_of<Error>([] { run(machine("classic", "os.frames=8 os.swap_size=16K"), sweep(AccessKind::store, 13)); }),
      AllOf(HasSubstr("swap is full"), HasSubstr("os.swap_size")));
}

TEST(Os, SwapThatIsJustLargeEnoughServes) {
  const References references = sweep(AccessKind::store, 8) + sweep(AccessKind::load, 8, 3);
  EXPECT_EQ(run(machine("textbook", "os.frames=4 os.swap_size=20K"), references)["os.page_faults"], 32);
}

TEST(Os, AnotherProcessRunsWhileOneWaitsForTheDisk) {
  const Result result = run(machine("textbook", "disk.kind=ssd"),
                            Traces{{batch_of({fetch(0)})}, {batch_of(sweep(AccessKind::load, 1, 20000))}});
  EXPECT_EQ(result["disk.reads"], 1);
  EXPECT_EQ(result["breakdown.disk_wait"], 0);
  EXPECT_GT(result["bus.wait_cycles"], 0) << "the DMA took the bus from the running process";
}

TEST(Os, WiredEntriesSpareTheKernelItsMisses) {
  const References references = sweep(AccessKind::load, 16, 2) + sweep(AccessKind::load, 16, 2, bit(20));
  const auto kernel_misses = [&](const char* wired) {
    return run(machine("classic", std::string("tlb.entries=8 tlb.wired=") + wired), references)["kernel.tlb_misses"];
  };
  EXPECT_EQ(kernel_misses("4"), 0);
  EXPECT_GE(kernel_misses("0"), 4 * 3) << "its four pages are lost in each lap without faults";
}

TEST(Os, WithoutAsidsEverySwitchFlushes) {
  const Traces two(2, {batch_of(sweep(AccessKind::load, 4, 5000))});
  const Result tagged = run(machine("textbook", "os.time_slice=20000"), two);
  const Result flushed = run(machine("textbook", "os.time_slice=20000 tlb.asid_bits=0"), two);
  EXPECT_EQ(tagged["tlb.misses"], 8);
  EXPECT_GE(flushed["os.context_switches"], 10);
  EXPECT_EQ(flushed["tlb.flushes"], flushed["os.context_switches"] - 1);
  EXPECT_EQ(flushed["tlb.misses"], 4 * flushed["os.context_switches"]);
}

TEST(PageDaemon, SleepsAtHighWatermark) {
  // The 61st page leaves 3 frames free, and the daemon makes that 10.
  const Result result =
      run(machine("classic", "os.frames=64 os.low_watermark=4 os.high_watermark=10"), sweep(AccessKind::load, 62));
  EXPECT_EQ(result["daemon.watermark_wakes"], 1);
  EXPECT_EQ(result["daemon.evictions"], 7);
  EXPECT_GE(result["tlb.invalidations"], 60) << "it cleared every A bit on its first lap";
}

TEST(PageDaemon, WakesByTimer) {
  const Result result =
      run(machine("classic", "os.frames=64 os.low_watermark=1 os.high_watermark=10 os.daemon_period=1ms"),
          sweep(AccessKind::load, 60) + sweep(AccessKind::load, 1, 30000, 59 * page));
  EXPECT_EQ(result["daemon.watermark_wakes"], 0);
  EXPECT_EQ(result["daemon.evictions"], 6);
}

TEST(PageDaemon, ClustersDirtyWrites) {
  const Result result =
      run(machine("classic", "os.frames=64 os.low_watermark=4 os.high_watermark=15 os.cluster=4 os.daemon_period=10s"),
          sweep(AccessKind::store, 61) + References{fetch(bit(30))});
  EXPECT_EQ(result["os.writebacks"], 12);
  EXPECT_EQ(result["disk.writes"], 3);
}

TEST(PageDaemon, AStoreDuringAWriteOutIsNotLost) {
  const References references = sweep(AccessKind::store, 15) + References{store(0, 8)} +
                                sweep(AccessKind::store, 60, 1, bit(20)) + References{load(0, 8)};
  const Result result =
      run(machine("classic", "os.frames=16 os.policy=fifo os.low_watermark=2 os.high_watermark=4"), references);
  EXPECT_EQ(result["os.rescues"], 1);
  EXPECT_EQ(result["os.swap_ins"], 1);
}

TEST(Check, PassesWithEightFramesFourProcessesAndOneBitAsids) {
  const Result result = run(machine("classic", "os.frames=8 tlb.asid_bits=1"), four_busy_processes());
  EXPECT_GT(result["os.asid_recycles"], 100);
  EXPECT_GT(result["os.swap_ins"], 100);
  EXPECT_GT(result["check.loads_compared"], 8000);
}

TEST(Check, CatchesEachKindOfSkippedInvalidation) {
  for (const TlbCommand skipped : {TlbCommand::invalidate_both, TlbCommand::invalidate_asid}) {
    const RunOptions options = sabotaged(DeviceMap::mmu + raw(MmuRegister::command), [=](u64& command) {
      if (command == raw(skipped)) command = raw(TlbCommand::probe);
    });
    EXPECT_THAT(error_of<Mismatch>(
                    [&] { run(machine("classic", "os.frames=8 tlb.asid_bits=1"), four_busy_processes(), options); }),
                HasSubstr("stale TLB entry"));
  }
}

TEST(Check, CatchesASkippedWriteBack) {
  const RunOptions options =
      sabotaged(DeviceMap::disk + raw(DiskRegister::command), [](u64& command) { command = raw(DiskCommand::read); });
  EXPECT_THAT(error_of<Mismatch>([&] {
                run(machine("textbook", "os.frames=1"), {store(0), load(page), load(0)}, options);
              }),
              AllOf(HasSubstr("reference 3"), HasSubstr("shadow memory")));
}

TEST(Window, WarmupAndLimitAreTotalsOverAllProcesses) {
  RunOptions options;
  options.warmup = 1000;
  options.limit = 2500;
  const Result result = run(machine("classic", "os.frames=8"), four_busy_processes(), options);
  u64 references = 0;
  for (const Json& process : result.json["processes"]) references += process["references"].get<u64>();
  EXPECT_EQ(result["references"], 2500);
  EXPECT_EQ(references, 2500);
}

TEST(Window, AShortTraceIsNotReplayed) {
  RunOptions options;
  options.limit = 100;
  EXPECT_EQ(run(machine("classic"), sweep(AccessKind::load, 7), options)["references"], 7);
  options.warmup = 7;
  EXPECT_THAT(run(machine("classic"), sweep(AccessKind::load, 7), options).json["warnings"][0],
              HasSubstr("used up the whole trace"));
}

class RandomMachine : public testing::TestWithParam<u64> {};

TEST_P(RandomMachine, BurstAndPlainPathsAgreeAndPassTheCheck) {
  for (u64 seed = GetParam(); seed < GetParam() + 25; ++seed) EXPECT_NO_THROW(soak::run_trial(seed));
}

INSTANTIATE_TEST_SUITE_P(Soak, RandomMachine, testing::Range<u64>(0, 150, 25));

}  // namespace mmusim::test
