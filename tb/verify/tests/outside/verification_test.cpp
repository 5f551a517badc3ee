#include <support/mutants.h>

#include <mmusim/base/text.h>
#include <mmusim/tlb/tlb_array.h>

#include <fmt/format.h>

namespace mmusim::test {
namespace {

/// What Yosys says of one of a unit's properties, or of all with 0.
std::string prove_unit(const std::string& unit, const Mutant* mutant, int property,
                       const std::string& parameters = {}) {
  const host::ScratchFolder folder;
  folder.write("properties.sv", host::read_file(source_file("rtl/verify/" + unit + "_properties.sv")));
  rtl_with(mutant, folder);
  // Newer versions of Yosys keep assertions in a cell that their SAT solver does not know.
  const bool must_lower = host::run({"yosys", "-h", "chformal"}).output.find("-lower") != std::string::npos;
  const std::string script = fmt::format(
      "read_verilog -defer -sv -formal *.sv; hierarchy -top {}_properties -chparam PROPERTY {} {}; prep -flatten; "
      "memory_map; {}opt -fast; dffunmap; sat -tempinduct -prove-asserts -set-assumes -maxsteps 12 {}",
      unit, property, parameters, must_lower ? "async2sync; chformal -lower; " : "",
      mutant != nullptr ? "-tempinduct-baseonly" : "");
  const host::Finished yosys = host::run(host::Launch{{"yosys", "-p", script}, {}, folder.path()});
  if (yosys.output.find("Induction step proven: SUCCESS!") != std::string::npos) return "proven";
  return yosys.output.find("model found for base case: FAIL!") != std::string::npos ? "counterexample"
                                                                                    : "undecided " + yosys.errors;
}

std::string prove(const Mutant* mutant, std::string_view policy, int property, bool prefer_invalid) {
  const auto code = std::find(tlb_policy_names.begin(), tlb_policy_names.end(), policy) - tlb_policy_names.begin();
  return prove_unit("tlb", mutant, property,
                    fmt::format("-chparam POLICY {} -chparam PREFER_INVALID {:d}", code, prefer_invalid));
}

std::string mutant_name(const testing::TestParamInfo<Mutant>& row) { return row.param.name; }

}  // namespace

TEST(Rtl, PassesItsOwnTestbenchUnderIcarus) {
  const host::ScratchFolder folder;
  const host::Words bench{source_file("rtl/verify/tlb_tb.sv"), source_file("rtl/verify/tlb_tb_case.sv")};
  const auto outcome = [&](const Mutant* mutant) {
    EXPECT_EQ(host::run(host::Words{"iverilog", "-g2012", "-s", "tlb_tb", "-o", folder / "tb"} +
                        rtl_with(mutant, folder) + bench)
                  .errors,
              "");
    return host::run({"vvp", folder / "tb"}).output;
  };
  EXPECT_THAT(outcome(nullptr), HasSubstr("PASS"));
  EXPECT_THAT(outcome(mutants().data()), Not(HasSubstr("PASS")));
}

class EachPolicy : public testing::TestWithParam<const char*> {};

TEST_P(EachPolicy, HasAllFourPropertiesByInduction) {
  EXPECT_EQ(prove(nullptr, GetParam(), 0, true), "proven");
  EXPECT_EQ(prove(nullptr, GetParam(), 0, false), "proven");
}

INSTANTIATE_TEST_SUITE_P(Proof, EachPolicy, testing::ValuesIn(tlb_policy_names),
                         [](const auto& row) { return row.param; });

class EachMutant : public testing::TestWithParam<Mutant> {};

TEST_P(EachMutant, IsCaught) {
  const Mutant& mutant = GetParam();
  const host::ScratchFolder folder;
  const host::Words stress{"cosim",
                           "--stress",
                           "50000",
                           "--set",
                           "tlb.entries=6",
                           "--set",
                           fmt::format("tlb.policy={}", mutant.setting),
                           "--checker",
                           "lockstep",
                           "--top",
                           "mmusim_tlb",
                           "--rtl"};
  EXPECT_THAT(complaint_of(stress + rtl_with(&mutant, folder), 1), HasSubstr("the RTL went wrong in its cycle"));
  if (mutant.breaks_property != 0) {
    EXPECT_EQ(prove(&mutant, mutant.setting, mutant.breaks_property, true), "counterexample");
  }
}

INSTANTIATE_TEST_SUITE_P(Mutation, EachMutant, testing::ValuesIn(mutants()), mutant_name);

TEST(MmuProof, HasAllItsPropertiesByInduction) { EXPECT_EQ(prove_unit("mmu", nullptr, 0), "proven"); }

class EachMmuMutant : public testing::TestWithParam<MmuMutant> {};

TEST_P(EachMmuMutant, IsReportedUnderItsRuleAndShrunk) {
  const auto& [rule, bug] = GetParam();
  const host::ScratchFolder folder;
  // One bug may break several rules, and which comes first depends on the seed.
  const host::Words stress = split(
      fmt::format("cosim --unit mmu --stress 1M --keep-going --json - --set tlb.entries=6 --rtl-extensions svpbmt "
                  "--set paging.format=sv39 --set paging.ad_update={} --top mmusim_mmu --rtl",
                  bug.setting),
      " ");
  const host::Finished finished = command(stress + rtl_with(&bug, folder));
  ASSERT_EQ(finished.status, 1) << finished.errors;
  const Json result = Json::parse(finished.output)["cosim"];
  std::vector<std::string> broken;
  for (const Json& finding : result["findings"]) broken.push_back(finding["rule"].get<std::string>());
  EXPECT_THAT(broken, testing::Contains(std::string(rule))) << finished.errors;
  // One walk through two stages alone needs 15 entries to be set.
  EXPECT_THAT(result["operations"].size(), AllOf(testing::Gt(0), testing::Le(40))) << finished.errors;
  if (bug.breaks_property != 0) {
    EXPECT_EQ(prove_unit("mmu", &bug, bug.breaks_property), "counterexample");
  }
}

INSTANTIATE_TEST_SUITE_P(Mutation, EachMmuMutant, testing::ValuesIn(mmu_mutants()),
                         [](const auto& row) { return row.param.bug.name; });

}  // namespace mmusim::test
