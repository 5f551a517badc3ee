// What a recording keeps of the order of processes, and that each route gives one result.
#include <support/recording.h>

namespace mmusim::test {
namespace {

TEST_F(Record, ProcessesOverlapOnlyWhereNeitherWaitedForTheOther) {
  const std::string relay = compile("relay.c", "-O1 -static");
  const auto workers_at_once = [&](const std::string& link) {
    const Json result = json_of({"run", "--set", "cpu.cores=2", "--set", "os.preload=true", "--", relay, link});
    EXPECT_THAT(result["warnings"], testing::IsEmpty()) << link;
    return result["os"]["peak_frames"].get<u64>() / 500;
  };
  EXPECT_EQ(workers_at_once("none"), 2);
  for (const char* link : {"wait", "pipe", "close", "pair", "tcp", "eventfd", "signal", "semaphore"})
    EXPECT_EQ(workers_at_once(link), 1) << link;
}

TEST_F(Record, LiveProgramFilePipeAndCopyAgree) {
  const host::Words relay{"--", compile("relay.c", "-O1 -static"), "none"};
  output_of(host::Words{"record", "--out", trace} + relay);
  output_of({"convert", trace, "--out", folder / "copy.mmt"});
  for (const char* cores : {"cpu.cores=1", "cpu.cores=2"}) {
    const auto figures = [&](const host::Words& route, std::string_view input = {}) {
      const Json result = json_of(host::Words{"run", "--set", cores, "--set", "os.time_slice=50000"} + route, input);
      return Json{result["references"], result["tlb"]["misses"], result["cycles"]};
    };
    const Json from_file = figures({trace});
    EXPECT_EQ(figures(relay), from_file);
    EXPECT_EQ(figures({"-"}, host::read_file(trace)), from_file);
    EXPECT_EQ(figures({folder / "copy.mmt"}), from_file);
  }
}

}  // namespace
}  // namespace mmusim::test
