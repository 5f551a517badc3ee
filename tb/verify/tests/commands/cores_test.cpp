// Several cores, as a user meets them.
#include <support/recording.h>

#include <host/files.h>

#include <fmt/format.h>

#include <set>

namespace mmusim::test {
namespace {

host::Words on_four_cores(const host::Words& more = {}) {
  return host::Words{"run", sample("workers"), "--preset", "linux", "--set", "cpu.cores=4"} + more;
}

TEST(SeveralCores, TheSampleShootsDownOnceForEachRequest) {
  const Json result = json_of(on_four_cores({"--check"}));
  EXPECT_EQ(result["threads"].size(), 4);
  EXPECT_NEAR(result["shootdown"]["causes"]["unmap"]["count"].get<double>(), 4 * 4 * 25, 40);
  EXPECT_EQ(result["references"], json_of({"info", sample("workers")})["references"]);
  EXPECT_THAT(output_of(on_four_cores()), AllOf(HasSubstr("Shootdowns"), HasSubstr("on each core")));
}

/// Several threads want a segment whose page is on its way to the disk, and others want that page's frame.
TEST(SeveralCores, RescuingAndEvictingOnePageDoNotTakeTurnsForever) {
  std::string table = "op,address,tid\n";
  for (const std::string& row :
       split("W:4:2 W:3:4 W:3:3 W:8:4 R:b:4 R:b:1 R:2:4 R:9:6 W:5:1 R:d:1 W:f:3 W:9:1 W:b:4 R:c:4 W:6:3 R:6:6", " "))
    table += fmt::format("{},0x10{}000,{}\n", row[0], row[2], row[4]);
  const host::ScratchFolder folder;
  host::Words run{"run", folder.write("threads.csv", table), "--preset", "textbook"};
  for (const char* key : {"paging.format=segments", "paging.segment_size=16K", "paging.address_bits=28", "os.frames=8",
                          "cpu.cores=2", "os.policy=random", "os.time_slice=800"})
    run = run + host::Words{"--set", key};
  EXPECT_EQ(json_of(run)["references"], 16);
}

TEST(SeveralCores, AShootdownIsExplainedAndDrawnWithArrows) {
  for (const std::string method : {"ipi", "broadcast"}) {
    const host::Words machine{"--set", "os.shootdown=" + method};
    const u64 first = json_of(on_four_cores(machine))["shootdown"]["causes"]["unmap"]["first_after_reference"];
    const std::string range = fmt::format("{}..{}", first, first + 1);
    EXPECT_THAT(output_of(on_four_cores(machine + host::Words{"--explain", range})),
                AllOf(HasSubstr("for unmap, by " + method), HasSubstr("takes shootdown")));
    const Json timeline =
        Json::parse(output_of(on_four_cores(machine + host::Words{"--timeline", "-", "--timeline-window", range})));
    std::map<u64, std::set<u64>> ends;  // The groups that each arrow joins.
    for (const Json& event : timeline["traceEvents"]) {
      if (event["ph"] == "s" || event["ph"] == "f") ends[event["id"]].insert(event["pid"].get<u64>());
    }
    ASSERT_FALSE(ends.empty());
    for (const auto& [arrow, groups] : ends) EXPECT_EQ(groups.size(), 2);
  }
}

TEST(SeveralCores, ATableWithThreadsOrProcessesRunsThemApart) {
  for (const std::string column : {"tid", "pid"}) {
    std::string table = "address,access," + column + "\n";
    for (u64 row = 0; row < 20'000; ++row) table += fmt::format("{:#x},R,{}\n", row % 64 * 8, 7 + row % 2);
    const Json result = json_of({"run", "-", "--set", "cpu.cores=2", "--set", "os.preload=true"}, table);
    for (const Json& core : result["cores"]) {
      EXPECT_EQ(core["references"], 10'000) << column;
      EXPECT_GT(ratio(core["busy_cycles"], result["cycles"]), 0.9) << column;
    }
  }
}

TEST(SeveralCores, ASweepRanksThemByTheTimeThatPasses) {
  const host::ScratchFolder folder;
  EXPECT_THAT(
      output_of({"sweep", sample("workers"), "--preset", "linux", "--vary", "cpu.cores=1,4", "--out", folder / "s"}),
      HasSubstr("Recommended: cpu.cores=4"));
  EXPECT_THAT(host::read_file(folder / "s/report.html"), HasSubstr("Cost of a shootdown"));
}

TEST(SeveralCores, AWorkloadKeepsAProcessToItsCores) {
  const host::ScratchFolder folder;
  folder.write("w.toml", fmt::format("[[workload.process]]\ntrace = \"{}\"\ncores = \"2-3\"\n", sample("workers")));
  const Json result =
      json_of({"run", "--config", folder / "w.toml", "--set", "cpu.cores=4", "--set", "os.preload=true"});
  EXPECT_EQ(result["cores"][2]["references"].get<u64>() + result["cores"][3]["references"].get<u64>(),
            result["references"]);
  EXPECT_THAT(complaint_of({"run", "--config", folder / "w.toml"}), HasSubstr("none of the cores 2-3"));
}

/// The references of the first thread, and its events of one kind.
std::pair<u64, u64> first_threads(const std::string& trace, TraceEventKind kind) {
  std::pair<u64, u64> counts;
  const auto source = open_trace(trace);
  for (Batch batch; source->read(batch);) {
    for (const Reference& reference : batch.references) counts.first += reference.thread == 0 ? 1 : 0;
    for (const TraceEvent& event : batch.events) counts.second += event.thread == 0 && event.kind == kind ? 1 : 0;
  }
  return counts;
}

TEST_F(Record, TakesASpinForAWaitAndALikeLoopForWork) {
  const std::string spins = compile("spins.c", "-O1 -static -pthread");
  output_of({"record", "--out", trace, "--", spins, "pin"});
  const auto [idle, affinities] = first_threads(trace, TraceEventKind::affinity);
  EXPECT_EQ(affinities, 1);
  EXPECT_EQ(first_threads(trace, TraceEventKind::clone).second, 1);
  for (const char* way : {"plain", "pause", "yield"}) {
    output_of({"record", "--out", trace, "--", spins, way});
    EXPECT_LT(first_threads(trace, TraceEventKind::spin).first, idle + 2000) << way;
    EXPECT_EQ(json_of({"run", trace, "--check", "--set", "cpu.cores=2"})["processes"][0]["ending"], "exited");
  }
  output_of({"record", "--out", trace, "--", spins, "work"});
  const auto [working, waits] = first_threads(trace, TraceEventKind::spin);
  EXPECT_GT(working, idle + 3'000'000);  // A million laps of at least two instructions and a load.
  EXPECT_EQ(waits, 0);
  output_of({"record", "--out", trace, "--", spins, "count"});
  EXPECT_GT(first_threads(trace, TraceEventKind::spin).first, 2 * 3'000'000);  // Two loops of three instructions.
}

}  // namespace
}  // namespace mmusim::test
