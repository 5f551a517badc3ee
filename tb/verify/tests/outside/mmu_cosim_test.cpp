// Whole MMUs in the machine and under stress.
#include <support/costs.h>
#include <support/paging_workload.h>
#include <support/tiny_mmu.h>

namespace mmusim::test {
namespace {

void expect_full_coverage(const Json& result) {
  for (const char* table : {"coverage", "scenarios"}) {
    for (const auto& [bin, count] : result["cosim"][table].items()) EXPECT_GT(count, 0) << bin;
  }
}

class EachMmu : public testing::TestWithParam<std::tuple<const char*, const char*>> {};

TEST_P(EachMmu, PassesStressAndPagesAsTheModelDoes) {
  const auto [format, usage] = GetParam();
  const host::Words keys{"--set", std::string("paging.format=") + format,
                         "--set", std::string("paging.ad_update=") + usage,
                         "--set", "tlb.entries=6"};
  for (const std::string seed : {"1", "2"})
    expect_full_coverage(json_of(mmu_cosim("--stress 300K --seed " + seed) + keys));

  const host::ScratchFolder folder;
  const Json result = json_of(mmu_cosim("") + paging_workload(folder) + keys);
  EXPECT_GT(result["os"]["swap_ins"], 0);
  EXPECT_EQ(result["cosim"]["stale_answers"], 0);
  EXPECT_EQ(result["check"], json_of(host::Words{"run"} + paging_workload(folder) + keys)["check"]);
}

INSTANTIATE_TEST_SUITE_P(Ours, EachMmu,
                         testing::Values(std::tuple{"sv32", "hardware"}, std::tuple{"sv39", "fault"},
                                         std::tuple{"sv48", "none"}, std::tuple{"sv57", "hardware"}));

TEST(MmuCosim, AMissTakesTheDesignsOwnCycles) {
  const host::ScratchFolder folder;
  const Json result = json_of(
      mmu_cosim(
          "--preset textbook --warmup 16 --set tlb.entries=6 --set paging.format=sv39 --set paging.ad_update=fault "
          "--set memory.latency=17 --set memory.bus_latency=7") +
      host::Words{folder.write("loop.mmt", soak::as_mmt({batch_of(sweep(AccessKind::load, 8, 12))}))});
  EXPECT_EQ(result["tlb"]["misses"], 80);
  // The walk cache leaves one read. The walker takes a cycle to start, one to ask, and judges the entry as it comes.
  EXPECT_EQ(result["walker"]["reads"], 80);
  EXPECT_EQ(result["breakdown"]["walk"], 80 * (2 + Cost::access));
}

TEST(MmuCosim, AMissOutOfOrderTakesTheDesignsOwnCyclesToo) {
  const host::ScratchFolder folder;
  const Json result = json_of(
      mmu_cosim(
          "--preset textbook --warmup 16 --set tlb.entries=6 --set paging.format=sv39 --set paging.ad_update=fault "
          "--set memory.latency=17 --set memory.bus_latency=7 --set cpu.window=2") +
      host::Words{folder.write("loop.mmt", soak::as_mmt({batch_of(sweep(AccessKind::load, 8, 12))}))});
  EXPECT_EQ(result["walker"]["cycles"], 80 * (2 + Cost::access));
}

TEST(MmuCosim, RunsOnAPresetWithMoreLevelsAndIsSetBesideTheModel) {
  const std::string trace = sample("hash") + " --limit 100K --check --set paging.format=sv39 --preset ";
  for (const char* preset : {"xiangshan", "champsim", "modern"}) {
    const host::Words keys = split(trace + preset + " --set paging.ad_update=fault", " ");
    const Json cosim = json_of(mmu_cosim("") + keys + tiny_mmu())["cosim"];
    EXPECT_EQ(cosim["reference_cycles"], json_of(host::Words{"run"} + keys)["busy_cycles"]) << preset;
    EXPECT_GT(cosim["cycles"], cosim["reference_cycles"]) << "four entries must do worse than " << preset;
    EXPECT_LT(cosim["hit_rate"], cosim["reference_hit_rate"]);
  }
}

TEST(MmuCosim, GuestsPageOnOurSecondStageAsOnTheModels) {
  const host::ScratchFolder folder;
  for (const std::string more : {"paging.ad_update=fault", "host.paging=shadow"}) {
    const host::Words keys =
        paging_workload(folder) + split(
                                      "--set paging.format=sv39 --set paging.ad_update=fault --set tlb.entries=6 --set "
                                      "host.format=sv39x4 --set host.guests=2 --set host.frames=160 --set " +
                                          more,
                                      " ");
    const Json result = json_of(mmu_cosim("") + keys);
    EXPECT_EQ(result["cosim"]["coverage"]["both_stages"] > 0, more != "host.paging=shadow");
    EXPECT_EQ(result["check"], json_of(host::Words{"run"} + keys)["check"]);
  }
}

TEST(MmuCosim, ADesignThatRemembersFaultsPassesWithTheOsFences) {
  const host::ScratchFolder folder;
  const Json result = json_of(mmu_cosim("") + paging_workload(folder) + tiny_mmu());
  EXPECT_GT(result["cosim"]["stale_answers"], 0);
  EXPECT_GT(result["os"]["spurious_faults"], 0);
  expect_full_coverage(json_of(mmu_cosim("--stress 300K") + tiny_mmu()));
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 300K") + tiny_mmu() + host::Words{"--set", "paging.ad_update=none"}, 1),
              HasSubstr("set paging.ad_update"));
}

TEST(MmuCosim, AMismatchInAMachineIsShrunkAndReplayedIntoAWaveform) {
  const host::ScratchFolder folder;
  const std::string wrapper = folder.write(
      "wrapper.sv",
      with_bug(host::read_file(source_file("rtl/examples/tiny_mmu_wrapper.sv")), "(fence_vaddr_i)", "(0)"));
  const std::string story = complaint_of(mmu_cosim("--json " + folder / "out.json") + paging_workload(folder) +
                                             tiny_mmu(source_file("rtl/examples/tiny_mmu.sv"), wrapper),
                                         1);
  for (const char* part : {"mismatch at cycle", "request: user", "so it is stale", "walk:    level 2", "allowed: "})
    EXPECT_THAT(story, HasSubstr(part));
  const Json result = Json::parse(host::read_file(folder / "out.json"))["cosim"];
  EXPECT_THAT(result["operations"].size(), AllOf(testing::Ge(3), testing::Le(8))) << story;
  const host::Finished replay = host::run(
      host::Launch{{"sh", "-c", result["replay"]}, {"XDG_CACHE_HOME=" MMUSIM_BINARY_DIR "/test-cache"}, folder.path()});
  EXPECT_EQ(replay.status, 1) << replay.errors;
  EXPECT_THAT(replay.errors, HasSubstr("so it is stale"));
  EXPECT_GT(host::fs::file_size(folder / "mismatch.fst"), 500);
}

TEST(MmuCosim, RefusesAMisspeltPortAndWhatTheRtlCannotBe) {
  const host::ScratchFolder folder;
  const std::string misspelt =
      folder.write("t.sv", with_bug(output_of({"cosim", "--template", "mmu"}), "// input wire      walk_fence_i",
                                    "input wire walk_fance_i"));
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 1K --top mmu_wrapper --rtl " + misspelt)),
              HasSubstr("walk_fance_i is not one of ours. Did you mean walk_fence_i?"));
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 1K --preset x86-64")), HasSubstr("paging.format"));
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 1K") + tiny_mmu() + host::Words{"--set", "paging.ad_update=hardware"}),
              HasSubstr("no port mem_write_o"));
  EXPECT_THAT(complaint_of(mmu_cosim(sample("sort") + " --set host.format=sv39x4") + tiny_mmu()),
              HasSubstr("req_guest_i"));
  EXPECT_THAT(complaint_of(mmu_cosim("--operations lood") + tiny_mmu()), HasSubstr("is no operation"));
}

TEST(Synth, AnMmuIsLargerThanItsTlb) {
  const host::Words keys{"--set", "tlb.entries=4", "--set", "tlb.policy=fifo", "--set", "paging.format=sv32"};
  // Four entries of the walk cache alone: valid, region, ASID, table and G.
  EXPECT_GE(json_of(host::Words{"synth", "--unit", "mmu"} + keys)["flip_flops"],
            json_of(host::Words{"synth"} + keys)["flip_flops"].get<u64>() + 4 * (1 + 10 + 8 + 22 + 1));
}

TEST(CosimOnSeveralCores, GivesEachItsOwnCopyOfTheDesign) {
  for (const char* unit : {"tlb", "mmu"}) {
    for (const std::string method : {"ipi", "lazy", "broadcast"}) {
      const Json result = json_of({"cosim", sample("workers"), "--unit", unit, "--check", "--limit", "400K", "--set",
                                   "cpu.cores=3", "--set", "os.shootdown=" + method});
      ASSERT_EQ(result["cosim"]["cores"].size(), 3);
      for (std::size_t core = 0; core < 3; ++core) {
        EXPECT_GT(result["cores"][core]["references"], 0);
        EXPECT_GE(result["cosim"]["cores"][core]["compared"], result["cores"][core]["references"]);
      }
      EXPECT_GT(result["shootdown"]["count"], 0) << unit << method;
    }
  }
}

}  // namespace
}  // namespace mmusim::test
