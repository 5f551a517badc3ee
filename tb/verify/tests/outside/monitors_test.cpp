// The Verilog monitor under stress, and the testbench that replays a log. checks/monitors runs the examples.
#include <support/command.h>

namespace mmusim::test {
namespace {

host::Words our_rtl_and_monitor() {
  host::Words files{source_file("rtl/monitors/mmusim_log_monitor.v")};
  for (const auto& file : host::fs::directory_iterator(source_file("rtl"))) {
    if (file.path().extension() == ".sv") files.push_back(file.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

void run_in_folder(const host::ScratchFolder& folder, const host::Words& words) {
  const host::Finished finished =
      host::run(host::Launch{words, {"XDG_CACHE_HOME=" MMUSIM_BINARY_DIR "/test-cache"}, folder.path()});
  ASSERT_EQ(finished.status, 0) << host::shell_line(words) << finished.output << finished.errors;
}

/// The monitor sees the ports alone, and is told of no store. It must count the answers that co-simulation does.
void expect_both_logs_to_pass(const host::ScratchFolder& folder, const host::Words& design, const host::Words& keys) {
  run_in_folder(folder, host::Words{program, "cosim", "--unit", "mmu", "--stress", "200K", "--log", "cosim.log", "-I",
                                    source_file("rtl/monitors"), "--rtl"} +
                            our_rtl_and_monitor() +
                            host::Words{source_file("tb/verify/tests/support/bound_monitors.sv")} + design + keys);
  const Json watched = json_of(host::Words{"check", folder / "mmu.log"} + keys)["check"];
  EXPECT_GT(watched["compared"], 1000);
  EXPECT_EQ(watched["compared"], json_of(host::Words{"check", folder / "cosim.log"} + keys)["check"]["compared"]);
}

}  // namespace

TEST(LogMonitor, PassesOurMmuWhoseLogThenReplays) {
  const host::ScratchFolder folder;
  expect_both_logs_to_pass(folder, {"--top", "mmusim_mmu"}, {});

  const std::string log = host::read_file(folder / "cosim.log");
  const std::string start = folder.write("start.log", log.substr(0, log.find('\n', 150'000)));
  const std::string monitors = source_file("rtl/monitors");
  run_in_folder(folder, host::Words{"iverilog", "-g2012", "-I", monitors, "-s", "mmusim_replay", "-o", "replay"} +
                            our_rtl_and_monitor() +
                            host::Words{monitors + "/mmusim_replay.sv", monitors + "/mmusim_replay_memory.sv"});
  run_in_folder(folder, {"vvp", "-n", "replay", "+stimulus=" + start});
  EXPECT_EQ(json_of({"check", folder / "replay.log"})["check"]["compared"],
            json_of({"check", start})["check"]["compared"]);
}

TEST(LogMonitor, PassesAPipelinedMmuWithTags) {
  expect_both_logs_to_pass(host::ScratchFolder(),
                           {source_file("tb/verify/tests/support/laned_mmu.sv"),
                            source_file("rtl/examples/tiny_mmu.sv"), "--top", "laned_mmu", "-D", "LANED"},
                           {"--set", "paging.format=sv39", "--set", "paging.ad_update=fault"});
}

}  // namespace mmusim::test
