// `mmusim run --what-if`.
#include <support/csv.h>

namespace mmusim::test {
namespace {

Json change_named(const Json& result, const std::string& name) {
  const Json& changes = result["what_if"]["changes"];
  const auto found =
      std::find_if(changes.begin(), changes.end(), [&](const Json& change) { return change["name"] == name; });
  return found == changes.end() ? Json() : *found;
}

host::Words textbook_with(const std::string& words) { return split("run - --preset textbook --what-if " + words, " "); }

TEST(WhatIf, ALoopGainsFromATlbThatHoldsIt) {
  const Json result = json_of(textbook_with("--set os.preload=true"), looping_trace(100));
  EXPECT_EQ(result["traces"][0]["name"], "-");
  EXPECT_EQ(result["what_if"]["baseline"]["tlb_misses"], 300);
  EXPECT_EQ(change_named(result, "twice the TLB entries")["tlb_misses"], 100);
  EXPECT_EQ(change_named(result, "a perfect TLB")["tlb_misses"], 0);
  EXPECT_EQ(change_named(result, "twice the memory")["gain"], 0);
  std::vector<double> gains;
  for (const Json& change : result["what_if"]["changes"]) gains.push_back(change["gain"]);
  EXPECT_TRUE(std::is_sorted(gains.rbegin(), gains.rend()));
}

TEST(WhatIf, AGainIsThatOfTheRunWithThoseKeys) {
  const host::Words run{"run", sample("graph"), "--preset", "x86-64", "--limit", "1M"};
  const Json result = json_of(run + host::Words{"--what-if"});
  const Json change = change_named(result, "huge pages");
  const Json changed = json_of(run + split("--set os.huge_pages=always", " "));
  EXPECT_EQ(change["set"], Json({{"os.huge_pages", "always"}}));
  EXPECT_DOUBLE_EQ(change["gain"], 1 - ratio(changed["busy_cycles"], result["busy_cycles"]));
  EXPECT_EQ(change_named(result, "a perfect TLB")["tlb_misses"], 0);
}

TEST(WhatIf, AMachineThatSwapsIsToldToAddMemory) {
  EXPECT_THAT(output_of(textbook_with("--set os.frames=60"), looping_trace(100)),
              HasSubstr("Try twice the memory: that saves 100.0 % of all cycles"));
}

TEST(WhatIf, AChangeThatCannotBeMadeSaysWhy) {
  const Json result =
      json_of(textbook_with("--set paging.format=hashed --set walker.kind=software"), looping_trace(10));
  EXPECT_THAT(change_named(result, "huge pages")["skipped"], HasSubstr("no huge pages"));
  EXPECT_THAT(change_named(result, "more walk caches")["skipped"], HasSubstr("software"));
}

TEST(WhatIf, AProgramRunsOnlyOnce) {
  if (!host::fs::exists(MMUSIM_BINARY_DIR "/libexec/mmusim/recorder-amd64-linux"))
    GTEST_SKIP() << "the recorder is not built";
  const host::Finished finished = command({"run", "--what-if", "--json", "-", "--", "echo", "once"});
  EXPECT_EQ(finished.errors, "once\n");
  const Json result = Json::parse(finished.output);
  EXPECT_EQ(result["processes"][0]["name"], "echo");
  EXPECT_EQ(result["what_if"]["baseline"]["cycles"], result["cycles"]);
}

}  // namespace
}  // namespace mmusim::test
