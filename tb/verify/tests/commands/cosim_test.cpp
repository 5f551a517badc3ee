#include <soak/trial.h>
#include <support/command.h>

namespace mmusim::test {

TEST(Cosim, TheDefaultTlbIsBuiltInAndAgreesWithRun) {
  const host::Words words{program, "cosim", sample("hash"), "--limit", "200k", "--set", "os.frames=64", "--json", "-"};
  const host::Finished finished = host::run(host::Launch{words, {"PATH=/nowhere"}, {}});
  const Json result = Json::parse(finished.output);
  EXPECT_EQ(soak::differences(result, json_of({"run", sample("hash"), "--limit", "200k", "--set", "os.frames=64"})),
            "");
  EXPECT_GE(result["cosim"]["compared"], result["tlb"]["lookups"]);
}

TEST(Cosim, OurTlbPassesBothCheckersUnderStress) {
  for (const char* checker : {"lockstep", "scoreboard"}) {
    EXPECT_THAT(output_of({"cosim", "--stress", "50k", "--checker", checker}),
                AllOf(HasSubstr("no mismatch"), Not(HasSubstr("not reached"))));
  }
}

TEST(Cosim, StressWritesItsVerdictAndCoverageAsAReport) {
  const host::ScratchFolder folder;
  const std::string html = output_of({"cosim", "--stress", "5k", "--json", folder / "r.json", "--out", "-"});
  EXPECT_THAT(html, HasSubstr("The RTL passed"));
  const Json result = read_json(folder / "r.json");
  for (const auto& [bin, count] : result["cosim"]["coverage"].items())
    EXPECT_THAT(html, HasSubstr(Json::array({bin, count}).dump()));
  EXPECT_EQ(output_of({"report", folder / "r.json", "--out", "-"}), html);
}

TEST(Cosim, NamesAMissingPortAndQuotesVerilatorsError) {
  const host::ScratchFolder folder;
  const auto refusal = [&](const char* text) {
    return complaint_of({"cosim", "--stress", "1", "--rtl", folder.write("t.sv", text), "--top", "t"});
  };
  EXPECT_THAT(refusal("module t(input clk_i, output hit_o); endmodule"), HasSubstr("t has no port rst_ni, lookup_i"));
  EXPECT_THAT(refusal("module t(input hit_o); endmodule"), HasSubstr("hit_o must be an output"));
  EXPECT_THAT(refusal("module t(\ninput input"), HasSubstr("t.sv:2"));
}

TEST(Cosim, RefusesWhatTheRtlCannotBe) {
  EXPECT_THAT(complaint_of({"cosim", "--stress", "1", "--rtl-physical-bits", "40"}), HasSubstr("--unit mmu"));
  EXPECT_THAT(complaint_of({"cosim", sample("sort"), "--set", "tlb.ways=4"}), HasSubstr("tlb.ways"));
  EXPECT_THAT(complaint_of({"cosim", sample("sort"), "--set", "tlb.entries=0"}), HasSubstr("tlb.entries"));
  EXPECT_THAT(complaint_of({"cosim", sample("sort"), "--wave", "w.txt"}), HasSubstr(".vcd or .fst"));
}

}  // namespace mmusim::test
