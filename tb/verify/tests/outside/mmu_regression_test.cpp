// Co-simulation of an MMU as a regression: every bug in one run, waivers, seeds and directed tests.
#include <support/tiny_mmu.h>

namespace mmusim::test {
namespace {

const char* const first_gigabyte = "set 1000 df; load 123 satp 8000000000000001";

host::Words with_three_bugs(const host::ScratchFolder& folder) {
  return tiny_mmu_with(
      folder,
      {{"flags[W] && flags[D]", "flags[W]"}, {" && (data[36:10] & span) == 0", ""}, {" && access_type != 2", ""}});
}

std::vector<std::string> rules_in(const Json& result) {
  std::vector<std::string> rules;
  for (const Json& finding : result["cosim"]["findings"]) rules.push_back(finding["rule"]);
  return rules;
}

Json failure_of(const host::Words& words) {
  const host::Finished finished = command(words + host::Words{"--json", "-"});
  EXPECT_EQ(finished.status, 1) << finished.errors;
  return Json::parse(finished.output);
}

TEST(MmuRegression, OneRunGivesACaseForEachBugAndEachCanBeWaived) {
  const host::ScratchFolder folder;
  const host::Words design = with_three_bugs(folder);
  const Json result = failure_of(mmu_cosim("--stress 100K --keep-going --out " + folder / "page.html") + design);
  EXPECT_THAT(rules_in(result),
              testing::UnorderedElementsAre("dirty_clear", "misaligned_superpage", "supervisor_fetch"));
  for (const Json& finding : result["cosim"]["findings"]) {
    EXPECT_LE(split(plain_text(finding["operations"]), ";").size(), 4);
    const Json replay = failure_of(mmu_cosim("") + host::Words{"--operations", finding["operations"]} + design);
    EXPECT_THAT(rules_in(replay), testing::ElementsAre(finding["rule"]));
    EXPECT_THAT(host::read_file(folder / "page.html"), HasSubstr(plain_text(finding["rule"])));
  }

  const host::Words waived =
      mmu_cosim("--stress 100K --waive dirty_clear --waivers") +
      host::Words{folder.write("w", "\xef\xbb\xbf# Known\r\nsupervisor_fetch: it is late\r\nhang  Long ago\r\n")};
  EXPECT_THAT(rules_in(failure_of(waived + design)), testing::ElementsAre("misaligned_superpage"));
  const host::Finished passed = command(waived + host::Words{"--waive", "misaligned_superpage"} + design);
  EXPECT_EQ(passed.status, 0);
  EXPECT_THAT(passed.output, HasSubstr("supervisor_fetch (it is late)"));
  EXPECT_THAT(passed.errors, HasSubstr("nothing needed the waiver of hang"));
}

TEST(MmuRegression, AWaiverNeedsARuleAndInAFileAReason) {
  const host::ScratchFolder folder;
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 1K --waive stail")), HasSubstr("The nearest is stale"));
  EXPECT_THAT(complaint_of(mmu_cosim("--stress 1K --waivers " + folder.write("w", "\nstale\n"))),
              AllOf(HasSubstr("w:2:"), HasSubstr("reason")));
}

TEST(MmuRegression, SeedsAddUpAndEachIsATestCase) {
  const host::ScratchFolder folder;
  const Json both =
      json_of(mmu_cosim("--stress 20K --seed 5 --seeds 2 --junit " + folder / "j.xml") + tiny_mmu())["cosim"];
  const auto invalid_on = [](const std::string& seed) {
    return json_of(mmu_cosim("--stress 20K --seed " + seed) + tiny_mmu())["cosim"]["coverage"]["invalid"].get<u64>();
  };
  EXPECT_EQ(both["coverage"]["invalid"], invalid_on("5") + invalid_on("6"));
  EXPECT_THAT(host::read_file(folder / "j.xml"), AllOf(HasSubstr(R"(tests="2" failures="0")"), HasSubstr("seed 6")));
  failure_of(mmu_cosim("--stress 20K --seeds 2 --junit " + folder / "j.xml") + with_three_bugs(folder));
  EXPECT_THAT(host::read_file(folder / "j.xml"), AllOf(HasSubstr(R"(failures="2")"), HasSubstr("<failure message=")));
}

TEST(MmuRegression, HolesInCoverageCanFailARun) {
  const host::Words stress = mmu_cosim("--stress 100K --require-coverage") + tiny_mmu();
  EXPECT_EQ(command(stress).status, 0);
  EXPECT_THAT(complaint_of(stress + host::Words{"--skip-scenario", "translation_off"}, 1),
              HasSubstr("never reached: bare."));
  EXPECT_THAT(complaint_of(stress + host::Words{"--skip-scenario", "translation_of"}), HasSubstr("Did you mean"));
}

TEST(MmuRegression, VerilatorsCoverageNamesALineThatNeverRan) {
  const host::ScratchFolder folder;
  const Json counts = json_of(mmu_cosim("--code-coverage " + folder / "c.dat") +
                              host::Words{"--operations", first_gigabyte} + tiny_mmu())["cosim"]["code_coverage"];
  const std::string source = source_file("rtl/examples/tiny_mmu.sv");
  const auto place_of = [&, text = host::read_file(source)](const char* code) {
    const std::string before = text.substr(0, text.find(code));
    return source + ":" + std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
  };
  EXPECT_EQ(counts["lines_not_reached"], Json::array({place_of("data_valid && is_pointer"), place_of("if (sfence")}));
  EXPECT_THAT(counts["toggles"]["reached"], AllOf(testing::Gt(0), testing::Lt(counts["toggles"]["points"])));
  EXPECT_THAT(host::read_file(folder / "c.dat"), testing::StartsWith("# SystemC::Coverage-3\nC '"));
}

TEST(MmuRegression, ADirectedFaultIsAVerdictAndNoRequestIsNone) {
  const host::ScratchFolder folder;
  const auto run = [&](const std::string& text) {
    return mmu_cosim("--operations " + folder.write("t.ops", text)) + tiny_mmu();
  };
  EXPECT_THAT(output_of(run(std::string("# The supervisor may not.\r\n") + first_gigabyte)),
              HasSubstr("The RTL passed: 1 answer"));
  EXPECT_THAT(complaint_of(run("set 1000 df"), 3), HasSubstr("no verdict"));
  EXPECT_THAT(complaint_of(run("fence\nload 0 hgatp 0")), AllOf(HasSubstr("t.ops:2:"), HasSubstr("req_guest_i")));
  EXPECT_THAT(complaint_of(mmu_cosim("--operations absent.ops") + tiny_mmu()), HasSubstr("absent.ops"));
}

TEST(MmuRegression, AResetMustEmptyTheTlb) {
  const host::ScratchFolder folder;
  const host::Words design = tiny_mmu_with(folder, {{"{walking, load_valid, valid, oldest}", "{walking, load_valid}"}});
  EXPECT_THAT(rules_in(failure_of(mmu_cosim("--stress 100K --keep-going") + design)),
              testing::Contains("survives_reset"));
}

TEST(MmuRegression, AnAnswerWithNoRequestAndAnAddressThatChangesAreOnlyNoted) {
  const host::ScratchFolder folder;
  const host::Words design = tiny_mmu_with(folder, {{"done = access_valid && ", "done = "},
                                                    {"vpn[9*level+:9], 3'b0}", "vpn[9*level+:9], 2'b0, !load_ready}"}});
  const Json notes = json_of(mmu_cosim("--stress 20K") + design)["cosim"]["notes"];
  EXPECT_GT(notes["answer_without_request"]["count"], 0);
  EXPECT_GT(notes["address_changed_while_waiting"]["count"], 0);
}

TEST(MmuRegression, AMachineGoesOnWithTheRightAnswer) {
  const host::ScratchFolder folder;
  const Json result =
      failure_of(mmu_cosim(sample("hash") + " --limit 100K --check --keep-going") +
                 tiny_mmu_with(folder, {{"lines[i].vpn | lines[i].within_page) == (vpn | lines[i].within_page)",
                                         "lines[i].vpn | 27'h10) == (vpn | 27'h10)"}}));
  EXPECT_EQ(result["references"], 100'000);
  EXPECT_GT(result["cosim"]["mismatches"], 1);
}

}  // namespace
}  // namespace mmusim::test
