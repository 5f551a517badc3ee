// The presets of real machines, and the mechanisms that they are made of.
#include <soak/random_workload.h>
#include <support/costs.h>
#include <support/mmu_rig.h>

#include <mmusim/platform/swapping.h>

namespace mmusim::test {
namespace {

/// Two processes that outgrow memory, which fork and share where the machine has room.
void expect_to_pass_under_swapping(Settings settings) {
  const MachineConfig roomy = settings.build();
  const bool is_tiny = roomy.cpu.remap.splits_instructions;
  settings.set("os.frames", is_tiny ? "200" : "24");
  Random random(9);
  soak::WorkloadShape shape{roomy.page_size(),
                            is_tiny ? 16 : std::min(roomy.cpu.remap.address_bits, 48U),
                            is_tiny ? 400U : 40U,
                            3000,
                            !is_tiny,
                            false};
  const Result result = run(settings, {soak::random_trace(shape, random), soak::random_trace(shape, random)});
  EXPECT_GT(result["os.swap_ins"], 0);
  EXPECT_GT(result["paging.table_bytes"], 0);
  const int expected = (share_if_mostly_swapping(result.json) ? 1 : 0) + (roomy.cpu.uses_timestamps() ? 1 : 0);
  EXPECT_EQ(result.json["warnings"].size(), expected) << "only of swapping and of missing dependences";
}

TEST(Schemes, EachPassesTheCheckUnderSwapping) {
  for (const std::string& format : format_names()) {
    SCOPED_TRACE(format);
    expect_to_pass_under_swapping(machine(
        "classic", "disk.kind=ssd paging.format=" + format + (format == "segments" ? " paging.segment_size=64K" : "")));
  }
}

TEST(Presets, EachPassesTheCheckUnderSwapping) {
  for (const Preset& preset : presets()) {
    SCOPED_TRACE(preset.name);
    expect_to_pass_under_swapping(machine(preset.name));
  }
}

TEST(Presets, AnAddressThatDoesNotFitIsOfferedAFold) {
  const References far{load(0x7fff'0000'1000), load(0x7fff'0000'1008), load(0x400000)};
  for (const std::string preset : {"r4000", "pentium", "vax", "sparcstation", "multics", "pdp11", "atlas"}) {
    EXPECT_THAT(error_of([&] { run(machine(preset), far); }), HasSubstr("paging.fold=true")) << preset;
    EXPECT_EQ(run(machine(preset, "paging.fold=true"), far)["os.page_faults"], 2) << preset;
  }
}

TEST(R4000, OneRefillLoadsBothPagesOfAPair) {
  const References pairs = sweep(AccessKind::load, 200);
  const Result result =
      run_after(machine("r4000", "tlb.policy=fifo"), pairs + sweep(AccessKind::load, 100, 1, bit(24)), pairs);
  EXPECT_EQ(result["refill.traps"], 100);
  EXPECT_EQ(result["refill.reads"], 100 * 3);
}

TEST(R4000, TheVictimRegisterNamesWhatARandomWriteWillReplace) {
  MmuConfig config;
  config.tlb[TlbLevel::first].array = {8, 8, 1, TlbPolicy::random, false};
  MmuRig rig(config);
  rig.play([&] {
    rig.set(MmuRegister::wired, 3);
    for (u64 number = 0; number < 40; ++number) {
      rig.set(MmuRegister::entry_page, number * page);
      rig.set(MmuRegister::entry_attributes, EntryAttributes{true, PageFlags::read, {}, Asid{1}}.encode());
      const u64 victim = rig.get(MmuRegister::victim);
      rig.set(MmuRegister::command, raw(TlbCommand::write_by_policy));
      rig.set(MmuRegister::command, raw(TlbCommand::probe));
      EXPECT_EQ(rig.get(MmuRegister::index), victim);
      EXPECT_GE(victim, 3);
    }
  });
}

TEST(Vax, AMissCanMissOnItsTableAndOnlyReferencesAreEmulated) {
  const Result result = run(machine("vax", "os.frames=8 os.daemon=false"),
                            sweep(AccessKind::load, 9) + References{load(5 * page), store(6 * page), store(5 * page)});
  EXPECT_GT(result["kernel.table_faults"], 0);
  EXPECT_EQ(result["ad.faults"], 2) << "the clock revoked pages 5 and 6";
  EXPECT_EQ(result["ad.dirty_sets"], 1);
  EXPECT_EQ(result["ad.accessed_sets"], 0);
}

TEST(Sparcstation, BitsAreSetWithoutTrapsAndReadALineAtATime) {
  const Settings settings = machine("sparcstation", "os.policy=aging os.tick=20000 os.daemon=false");
  const References laps = sweep(AccessKind::store, 128, 100);
  const Result result = run_after(settings, laps, laps);
  EXPECT_GT(result["os.ticks"], 0);
  EXPECT_EQ(result["refill.traps"], 0);
  EXPECT_EQ(result["ad.bitmap_reads"], 2 * (result["os.ticks"] + 1))
      << "two lines, at each tick and when the process ends";
}

TEST(X86, TheFirstPentiumHasNoAsidsAndLongModeHasTwelveBits) {
  EXPECT_EQ(machine("classic", "paging.format=x86").build().mmu.tlb.asid_bits, 0);
  EXPECT_THAT(error_of([] { machine("pentium", "tlb.asid_bits=1").build(); }), HasSubstr("tlb.asid_bits"));
  EXPECT_THAT(error_of([] { machine("x86-64", "tlb.asid_bits=13").build(); }), HasSubstr("room for 12"));
}

TEST(Pdp11, OneAddressIsTwoPlacesForInstructionsAndData) {
  EXPECT_EQ(run(machine("pdp11"), {store(0), fetch(0), load(0)})["os.peak_frames"], 2);
}

/// Maps a region of each length a megabyte apart, and touches both of its ends.
Batch segments_of(const std::vector<u64>& lengths, u64 first = 0) {
  Batch batch;
  for (const u64 pages : lengths) {
    const u64 start = first++ * bit(20);
    batch.events.push_back(call(TraceEventKind::map, start, pages * page));
    batch.references = batch.references + References{store(start + (pages - 1) * page), store(start)};
  }
  return batch;
}

Batch unmapping(const std::vector<u64>& numbers) {
  Batch batch;
  for (const u64 number : numbers) batch.events.push_back(call(TraceEventKind::unmap, number * bit(20), bit(20)));
  return batch;
}

TEST(Segmentation, ASegmentGrowsInPlaceWhileItCanAndThenMoves) {
  const Settings settings = costed("paging.format=segments os.frames=16");
  const Result alone = run(settings, sweep(AccessKind::store, 4));
  EXPECT_EQ(alone["segments.growths"], 3);
  EXPECT_EQ(alone["segments.bytes_moved"], 0);
  EXPECT_EQ(run(settings, sweep(AccessKind::store, 4) +
                              References{store(bit(24)), store(4 * page), load(0)})["segments.bytes_moved"],
            4 * page);
}

TEST(Segmentation, BestFitKeepsTheLargeHoleThatFirstFitSpends) {
  // Holes of 4 and 2 frames, and then segments of 2 and 4.
  const Traces traces{{segments_of({4, 1, 2, 1}), unmapping({0, 2}), segments_of({2, 4}, 8)}};
  const auto placed = [&](const std::string& keys) {
    return run(costed("paging.format=segments os.frames=8 " + keys), traces);
  };
  const Result best = placed("os.placement=best_fit");
  const Result first = placed("os.placement=first_fit");
  const Result stuck = placed("os.placement=first_fit os.compaction=false");
  EXPECT_EQ(first["os.evictions"] + best["os.evictions"], 0);
  EXPECT_GT(first["segments.compactions"], best["segments.compactions"]);
  EXPECT_GT(stuck["os.evictions"], 0);
}

TEST(Segmentation, AnAbsentSegmentComesBackWhole) {
  Batch batch = segments_of({4, 4});
  batch.references.push_back(load(page));
  const Result result = run(costed("paging.format=segments os.frames=4"), Traces{{batch}});
  EXPECT_EQ(result["os.swap_ins"], 4) << "a segment has one D bit, so all of it was written";
  EXPECT_EQ(result["os.evictions"], 2 * 4);
}

TEST(Segmentation, ReadingASegmentBackIsOneMajorFault) {
  Batch batch = segments_of({4, 4});
  batch.references.push_back(load(page));
  EXPECT_EQ(run(costed("paging.format=segments os.frames=4"), Traces{{batch}})["rusage.major_faults"], 1);
}

/// The shared page comes back into the last free frame, while the daemon's victim is being written. Were the copy to
/// wait for that frame, the daemon would evict the original, and so wake the process to bring it in again.
TEST(Segmentation, ACopyTakesItsOriginalsFrameRatherThanWait) {
  const Settings settings =
      machine("classic",
              "paging.format=segments os.frames=3 os.policy=mru os.low_watermark=2 os.high_watermark=2 "
              "os.max_processes=1");
  const Traces traces{{batch_of({load(0)}), batch_of({store(bit(24)), store(bit(25)), store(0)}, {fork_of(1)}),
                       batch_of({load(0)}, {}, 1)}};
  const Result result = run(settings, traces);
  EXPECT_EQ(result["references"], 5);
  EXPECT_EQ(result["os.copies_on_write"], 1);
}

TEST(Segmentation, LimitAndProtectionEndAProcess) {
  const Settings settings = costed("paging.format=segments");
  for (const Reference& illegal : {load(2 * page), store(0)}) {
    const Traces traces{{batch_of({load(0), illegal}, {call(TraceEventKind::map, 0, 2 * page, PageFlags::read)})}};
    EXPECT_EQ(run(settings, traces).json["processes"][0]["ending"], "illegal_access");
  }
  EXPECT_THAT(error_of<Error>([] {
                run(costed("paging.format=segments os.frames=4"), {load(0), load(4 * page)});
              }),
              HasSubstr("more than memory holds"));
}

}  // namespace
}  // namespace mmusim::test
