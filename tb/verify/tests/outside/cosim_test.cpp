#include <soak/trial.h>
#include <support/mutants.h>
#include <support/paging_workload.h>

#include <mmusim/base/text.h>

#include <fmt/format.h>

#include <future>

namespace mmusim::test {
namespace {

host::Words example_tlb() {
  return {"--top", "two_way_wrapper", "--rtl", source_file("rtl/examples/two_way_tlb.sv"),
          source_file("rtl/examples/two_way_wrapper.sv")};
}

const Mutant& mutant_named(const char* name) { return find_named(mutants(), name, "mutant"); }

}  // namespace

TEST(Cosim, TheRtlStandsInForAnyFullyAssociativeLevel) {
  const host::ScratchFolder folder;
  const host::Words workload =
      paging_workload(folder) + split("--set tlb.entries=6 --set itlb.entries=6 --set stlb.entries=6", " ");
  const Json plain = json_of(host::Words{"run"} + workload);
  for (const char* level : {"itlb", "stlb"}) {
    const Json result = json_of(host::Words{"cosim", "--rtl-level", level} + workload);
    EXPECT_EQ(soak::differences(result, plain), "") << level;
    EXPECT_GE(result["cosim"]["compared"], result[level]["lookups"]);
  }
  EXPECT_THAT(complaint_of({"cosim", sample("rows"), "--preset", "modern", "--rtl-level", "stlb"}),
              HasSubstr("stlb.ways"));
}

TEST(Cosim, HugePagesAndSoftwareRefillRunInLockstep) {
  const host::Words words =
      host::Words{sample("hash")} +
      split("--limit 300K --check --set os.huge_pages=always --set os.frames=1100 --set walker.kind=software", " ");
  const Json result = json_of(host::Words{"cosim"} + words);
  EXPECT_EQ(soak::differences(result, json_of(host::Words{"run"} + words)), "");
  EXPECT_GT(result["huge"]["made"], 0);
}

class EachShape : public testing::TestWithParam<std::tuple<const char*, int>> {};

TEST_P(EachShape, PassesLockstepAndCountsAsRunDoes) {
  const host::ScratchFolder folder;
  const auto [policy, entries] = GetParam();
  const host::Words shape{
      "--set", fmt::format("tlb.policy={}", policy), "--set", fmt::format("tlb.entries={}", entries), "--seed", "5"};
  const host::Words workload = paging_workload(folder) + shape;
  const Json result = json_of(host::Words{"cosim"} + workload);
  EXPECT_EQ(soak::differences(result, json_of(host::Words{"run"} + workload)), "");
  EXPECT_GT(result["config"]["tlb"]["wired"], 0);
  EXPECT_GT(result["os"]["swap_ins"], 0);
  EXPECT_LT(result["cosim"]["rtl_cycles"], result["cosim"]["compared"].get<u64>() + 10) << "the clock skips idle time";

  const Json stress = json_of(host::Words{"cosim", "--stress", "100000"} + shape);
  for (const auto& [bin, count] : stress["cosim"]["coverage"].items()) EXPECT_GT(count, 0) << bin;
}

INSTANTIATE_TEST_SUITE_P(Lockstep, EachShape,
                         testing::Combine(testing::Values("lru", "fifo", "random", "plru", "bit_plru"),
                                          testing::Values(4, 6, 16, 64)));

TEST(Cosim, TheExampleOfAnotherDesignPassesTheScoreboard) {
  const host::ScratchFolder folder;
  const Json result = json_of(host::Words{"cosim"} + paging_workload(folder) + example_tlb());
  EXPECT_EQ(result["cosim"]["checker"], "scoreboard");
  EXPECT_GT(result["tlb"]["hit_rate"], 0.5);
  EXPECT_EQ(result["config"]["tlb"]["wired"], 0);
  EXPECT_GT(result["cosim"]["coverage"]["invalidate_both"], 0);
  EXPECT_EQ(json_of(host::Words{"cosim", "--stress", "100k"} + example_tlb())["cosim"]["mismatches"], 0);
  EXPECT_THAT(complaint_of(host::Words{"cosim", sample("sort"), "--set", "tlb.wired=2"} + example_tlb()),
              HasSubstr("set_wired_i"));
  const host::Words bits_in_tlb = split("--set walker.kind=software --set paging.ad_update=tlb", " ");
  EXPECT_THAT(complaint_of(host::Words{"cosim", sample("sort")} + bits_in_tlb + example_tlb()), HasSubstr("write_i"));
  EXPECT_THAT(output_of(host::Words{"cosim", sample("sort"), "--limit", "1K"} + example_tlb()),
              AllOf(HasSubstr("two_way_wrapper as the TLB"), Not(HasSubstr("; reach"))));
}

TEST(Cosim, TheScoreboardNamesEachKindOfWrongAnswer) {
  for (const auto& [name, verdict] : {std::pair{"HitIgnoresAsid", "foreign"},
                                      {"FlushMissesTheUpperHalf", "stale"},
                                      {"FlushDropsWiredEntries", "wired entry"}}) {
    const host::ScratchFolder folder;
    const host::Words stress{"cosim", "--stress", "200k", "--set", "tlb.entries=16", "--top", "mmusim_tlb", "--rtl"};
    EXPECT_THAT(complaint_of(stress + rtl_with(&mutant_named(name), folder), 1), HasSubstr(verdict));
  }
}

TEST(Cosim, AMismatchTellsItsStoryAndItsCommandReplaysIt) {
  const host::ScratchFolder folder;
  const host::Words words = host::Words{"cosim"} + paging_workload(folder) +
                            host::Words{"--json", folder / "out.json", "--top", "mmusim_tlb", "--rtl"} +
                            rtl_with(&mutant_named("HitIgnoresAsid"), folder);
  const std::string story = complaint_of(words, 1);
  for (const char* part : {"mismatch at cycle", ", reference ", "operation: look up",
                           "expected:", "actual:", "last operations on page", ": fill "}) {
    EXPECT_THAT(story, HasSubstr(part));
  }
  const Json result = Json::parse(host::read_file(folder / "out.json"))["cosim"];
  const host::Finished replay = host::run(host::Launch{
      {"sh", "-c", result["replay"]}, {"MMUSIM_CACHE=" MMUSIM_BINARY_DIR "/test-cache/mmusim"}, folder.path()});
  EXPECT_EQ(result["mismatches"], 1);
  EXPECT_THAT(replay.errors, HasSubstr(result["report"].get<std::string>()));
  EXPECT_GT(host::fs::file_size(folder / "mismatch.fst"), 1000);
}

TEST(Cosim, AWaveformHoldsTheValueChangesOfItsWindow) {
  const host::ScratchFolder folder;
  output_of(
      {"cosim", "--stress", "500", "--set", "tlb.entries=4", "--wave", folder / "w.vcd", "--wave-window", "100..199"});
  std::string code;
  std::vector<u64> times;
  std::string hits;
  for (const std::string& line : split(host::read_file(folder / "w.vcd"), "\n")) {
    const host::Words words = split(line, " ");
    if (words[0] == "$var" && words[4] == "hit_o" && code.empty()) code = words[3];
    if (line[0] == '#') times.push_back(std::stoull(line.substr(1)));
    if (!times.empty() && line.substr(1) == code) hits += line[0];
  }
  ASSERT_EQ(times.size(), 200);
  EXPECT_EQ(std::pair(times.front(), times.back()), std::pair(u64{1000}, u64{1995}));
  EXPECT_THAT(hits, HasSubstr("0101"));
}

TEST(Cosim, ParallelJobsBuildOnceAndAChangedIncludeBuildsAgain) {
  const host::ScratchFolder folder;
  for (const char* name : {"first", "with space"}) host::fs::create_directory(folder / name);
  const auto include = [&](const char* hit) {
    folder.write("with space/hit.svh", fmt::format("assign hit_o = {};\n", hit));
  };
  folder.write(
      "mine.sv",
      "module mine #(parameter P = 0) (input clk_i, rst_ni, lookup_i, fill_i, flush_i, input [63:0] lookup_vpn_i, "
      "lookup_asid_i, entry_vpn_i, entry_asid_i, entry_ppn_i, entry_flags_i, output hit_o, output [63:0] hit_ppn_o, "
      "hit_flags_o);\n`include \"hit.svh\"\nwire [1:0] narrow = 9'd`D;\ninitial $display(\"hello\");\nendmodule\n");
  const host::Words words{"cosim",
                          "--stress",
                          "100",
                          "--rtl-latency",
                          "2",
                          "--top",
                          "mine",
                          "-I" + folder / "first",
                          "-I" + folder / "with space",
                          "-DD=0",
                          "-GP=1",
                          "-f",
                          folder.write("list", folder / "mine.sv"),
                          "--json",
                          "-"};
  include("P != 1");
  auto other = std::async(std::launch::async, [&] { return command(words); });
  const host::Finished one = command(words);
  const std::string both = one.errors + other.get().errors;
  EXPECT_GT(Json::parse(one.output)["cosim"]["rtl_cycles"], 200) << one.errors;
  EXPECT_THAT(both, AllOf(HasSubstr("Verilator gave"), Not(HasSubstr("%Warning")), HasSubstr("never hit")));
  EXPECT_EQ(one.status, 3);
  const std::string log = split(one.errors.substr(one.errors.find("; see ") + 6), "\n")[0];
  EXPECT_THAT(host::read_file(log), HasSubstr("%Warning-WIDTH"));
  EXPECT_EQ(both.find("building mine"), both.rfind("building mine"));
  host::Words in_machine = words;
  in_machine.erase(in_machine.begin() + 1, in_machine.begin() + 3);
  in_machine = in_machine + host::Words{sample("sort"), "--set", "walker.kind=software"};
  EXPECT_THAT(complaint_of(in_machine, 1), HasSubstr("1,000 fills, and no hit"));

  host::Words longer = words;
  longer[2] = "10K";
  EXPECT_THAT(complaint_of(longer, 1), HasSubstr("no hit in the whole run"));

  folder.write("first/hit.svh", "assign hit_o = 1;\n");
  EXPECT_THAT(complaint_of(words, 1), HasSubstr("this translation is wrong")) << "a new header hides the old";
  host::fs::remove(folder / "first/hit.svh");
  include("P == 1");
  EXPECT_THAT(complaint_of(words, 1), HasSubstr("this translation is wrong"));
}

TEST(Synth, CountsTheFlipFlopsThatTheDesignHas) {
  const host::Words words{"synth", "--set", "tlb.entries=4", "--set", "tlb.policy=fifo", "--set", "paging.format=sv32"};
  const Json result = json_of(words);
  // Each entry: valid, VPN, one mask bit, ASID, PPN and flags. Then the wired count and the pointer.
  EXPECT_EQ(result["flip_flops"], 4 * (1 + 20 + 1 + 8 + 22 + 7) + 3 + 2);
  EXPECT_GT(result["gate_equivalents"], 6 * result["flip_flops"].get<u64>());
  EXPECT_GT(result["logic_depth"], 5);
  const host::Finished again = command(words);
  EXPECT_THAT(again.output, HasSubstr("generic library"));
  EXPECT_EQ(again.errors, "");
}

}  // namespace mmusim::test
