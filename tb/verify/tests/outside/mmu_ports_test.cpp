// Correct MMUs with the optional ports and habits that ours lacks raise no false alarm, and their bugs are found.
#include <support/mutants.h>

namespace mmusim::test {
namespace {

host::Words stress(const std::string& more) {
  return split("cosim --unit mmu --stress 300K --set paging.format=sv39 --set tlb.entries=6 " + more, " ");
}

/// Of a run that must find a mismatch.
std::string first_rule_broken(const host::Words& words) {
  const host::Finished finished = command(words + host::Words{"--json", "-"});
  EXPECT_EQ(finished.status, 1) << finished.errors;
  return Json::parse(finished.output)["cosim"]["findings"].at(0)["rule"].get<std::string>();
}

std::string laned_mmu() { return source_file("tb/verify/tests/support/laned_mmu.sv"); }

host::Words stress_lanes(const std::string& file) {
  return stress("--set paging.ad_update=fault --top laned_mmu --rtl") +
         host::Words{file, source_file("rtl/examples/tiny_mmu.sv")};
}

TEST(PipelinedMmu, PassesStressInAnyOrderAndInOrder) {
  for (const char* order : {"-DTAGGED", "-DIN_ORDER"}) {
    const Json result = json_of(stress_lanes(laned_mmu()) + host::Words{order});
    for (const char* table : {"coverage", "scenarios"}) {
      for (const auto& [bin, count] : result["cosim"][table].items()) EXPECT_GT(count, 0) << order << " " << bin;
    }
  }
}

struct LaneBug {
  const char* name;
  const char* right;
  const char* wrong;
};

constexpr std::array lane_bugs{
    LaneBug{"TwoAnswersSwapTheirTags", "tag_q[answering];",
            "tag_q[done[1:0] == 3 || swapped_q ? answering ^ 1 : answering];"
            "logic swapped_q;"
            "always_ff @(posedge clk_i) swapped_q <= rst_ni && !req_abort_i && done[1:0] == 3;"},
    LaneBug{"RequestHasTheModeOfTheNext", "!user_q[lane]", "!(req_valid_i ? req_user_i : user_q[lane])"},
    LaneBug{"LateReadIsTakenForTheNextWalks", " && !walking[next]", ""},
    LaneBug{"ReadsAreTakenToReturnInOrder", "wire [1:0] reader = mem_rtag_i;",
            "logic [1:0] readers_q[LANES], head_q, tail_q;"
            "wire [1:0] reader = readers_q[head_q];"
            "always_ff @(posedge clk_i) begin"
            "  if (mem_valid_o && mem_ready_i) {readers_q[tail_q], tail_q} <= {mem_tag_o, tail_q + 2'd1};"
            "  if (mem_rvalid_i) head_q <= head_q + 1;"
            "  if (!rst_ni) {head_q, tail_q} <= 0;"
            "end"},
};

class EachLaneBug : public testing::TestWithParam<LaneBug> {};

TEST_P(EachLaneBug, IsCaught) {
  const host::ScratchFolder folder;
  const std::string text = with_bug(host::read_file(laned_mmu()), GetParam().right, GetParam().wrong);
  EXPECT_THAT(complaint_of(stress_lanes(folder.write("laned_mmu.sv", text)), 1),
              HasSubstr("the RTL went wrong in its cycle"));
}

INSTANTIATE_TEST_SUITE_P(PipelinedMmu, EachLaneBug, testing::ValuesIn(lane_bugs),
                         [](const auto& row) { return row.param.name; });

/// Our MMU, made to translate the neighbouring page before each request of its first port, and to drop the answer.
host::Words stress_prefetcher(const host::ScratchFolder& folder, bool as_a_store) {
  std::string text = host::read_file(source_file("rtl/mmu_arbiter.sv"));
  text = with_bug(text, "reg  turn_q;",
                  "reg turn_q, ahead_q;"
                  "always @(posedge clk_i) ahead_q <= !rst_ni || (ahead_q ^ (answered_i && port == FIRST));");
  text = with_bug(text, "? req_vaddr_i", "? req_vaddr_i ^ {51'b0, ahead_q, 12'b0}");
  text = with_bug(text, "resp_valid_o = answered_i", "resp_valid_o = !ahead_q && answered_i");
  if (!as_a_store) text = with_bug(text, "&& req_store_i", "&& req_store_i && !ahead_q");
  const host::Words files = rtl_with(nullptr, folder);
  folder.write("mmu_arbiter.sv", text);
  return stress("--set paging.ad_update=hardware --top mmusim_mmu --rtl") + files;
}

TEST(PrefetchingMmu, MaySetAccessedOnANeighbour) {
  const host::ScratchFolder folder;
  EXPECT_EQ(json_of(stress_prefetcher(folder, false))["cosim"]["mismatches"], 0);
}

TEST(PrefetchingMmu, MayNotSetDirtyOnANeighbour) {
  const host::ScratchFolder folder;
  EXPECT_EQ(first_rule_broken(stress_prefetcher(folder, true)), "dirty_without_store");
}

}  // namespace
}  // namespace mmusim::test
