// `mmusim check`, as a user runs it.
#include <support/command.h>

namespace mmusim::test {
namespace {

/// A read-only GiB. Lines 3 and 4 store to it, and line 5 runs it.
constexpr const char* log_with_two_bugs = R"(set 1000 d3
load 123 satp 8000000000000001 user => 123
store 123 satp 8000000000000001 user => 123
store 456 satp 8000000000000001 user => 456
fetch 123 satp 8000000000000001 user => 123
)";

Json failed_check(const host::Words& options) {
  const host::Finished finished = command(host::Words{"check", "-", "--json", "-"} + options, log_with_two_bugs);
  EXPECT_EQ(finished.status, 1);
  return Json::parse(finished.output)["check"];
}

}  // namespace

TEST(Check, StopsAtTheFirstMismatchAndNamesItsLine) {
  EXPECT_THAT(complaint_of({"check", "-"}, 1, log_with_two_bugs),
              AllOf(HasSubstr("standard input:3:"), HasSubstr("not_writable")));
  EXPECT_EQ(failed_check({})["compared"], 2);
}

TEST(Check, KeepsGoingAndCountsEveryMismatch) {
  const Json check = failed_check({"--keep-going"});
  EXPECT_EQ(check["compared"], 4);
  EXPECT_EQ(check["mismatches"], 3);
  ASSERT_EQ(check["findings"].size(), 2);
  EXPECT_EQ(check["findings"][0]["count"], 2);
  EXPECT_EQ(check["findings"][1]["rule"], "not_executable");
  EXPECT_EQ(check["findings"][1]["line"], 5);
}

TEST(Check, TakesWaivers) {
  const host::ScratchFolder folder;
  const std::string file = folder.write("waivers.txt", "not_writable  Another unit checks this.\n");
  const Json result = json_of({"check", "-", "--waivers", file, "--waive", "not_executable"}, log_with_two_bugs);
  EXPECT_EQ(result["schema"], "mmusim.check/1");
  EXPECT_EQ(result["check"]["waivers"][0]["count"], 2);
}

TEST(Check, TakesTheDesignsFeaturesFromItsOptions) {
  const std::string unmarked = "set 1000 1f\nload 0 satp 8000000000000001 user => 0\n";
  EXPECT_THAT(complaint_of({"check", "-"}, 1, unmarked), HasSubstr("accessed_clear"));
  output_of({"check", "-", "--set", "paging.ad_update=none"}, unmarked);
  const std::string typed = "set 1000 20000000000000df\nload 0 satp 8000000000000001 user => 0 pbmt 1\n";
  EXPECT_THAT(complaint_of({"check", "-"}, 1, typed), HasSubstr("--rtl-extensions svpbmt"));
  output_of({"check", "-", "--rtl-extensions", "svpbmt"}, typed);
  output_of({"check", "-", "--set", "paging.format=sv32"}, "set 1004 df\nload 400000 satp 80000001 user => 0\n");
  output_of({"check", "-", "--rtl-physical-bits", "32"}, "load 100000000 satp 0 => fault 5\n");
}

TEST(Check, ReadsACompressedLogButNotOneThatIsCutShort) {
  const std::string packed = host::run({"gzip"}, "load 1 satp 0 => 1\n").output;
  EXPECT_EQ(json_of({"check", "-"}, packed)["check"]["compared"], 1);
  EXPECT_THAT(complaint_of({"check", "-"}, 2, packed.substr(0, packed.size() - 4)), HasSubstr("cut short"));
}

TEST(Check, RefusesALogWithABadLineOrNoAnswer) {
  EXPECT_THAT(complaint_of({"check", "-"}, 2, "reset\nload 1 satp 0 => x\n"), HasSubstr("standard input:2:"));
  EXPECT_THAT(complaint_of({"check", "-"}, 2, "reset\n"), HasSubstr("nothing was checked"));
}

}  // namespace mmusim::test
