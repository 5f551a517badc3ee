// Programs under the Linux that `./dev linux` builds.
#include <support/command.h>

#include <csignal>

namespace mmusim::test {
namespace {

class LinuxGuest : public testing::Test {
 protected:
  void SetUp() override {
    if (!host::fs::exists(MMUSIM_BINARY_DIR "/guest/Image")) GTEST_SKIP() << "Run ./dev linux first.";
    const host::Finished built = host::run(split("riscv64-linux-gnu-gcc -O2 -static -pthread -o", " ") +
                                           host::Words{job, source_file("tb/verify/tests/support/job.c")});
    ASSERT_EQ(built.status, 0) << built.errors;
  }

  host::Words boot(const std::string& options, const host::Words& arguments) const {
    return split("boot " + options, " ") + host::Words{"--", job} + arguments;
  }

  host::ScratchFolder folder;
  std::string job = folder / "job";
};

TEST_F(LinuxGuest, AJobGetsItsWordsAndInputAndGivesItsOutputAndStatus) {
  const host::Words with_input{"sh", "-c", R"(exec "$@" <"$0")", folder.write("input", "12345"), program};
  const host::Finished finished = host::run(with_input + boot("", {"1", "7", "two words"}));
  EXPECT_EQ(finished.status, 7);
  EXPECT_EQ(finished.output, "sum 15\n");
  EXPECT_THAT(finished.errors, HasSubstr("last word: two words\n"));
}

TEST_F(LinuxGuest, AJobThatUsesAnUnmappedPageEndsByItsSignal) {
  EXPECT_EQ(command(boot("", {"1", "!"})).status, 128 + SIGSEGV);
}

TEST_F(LinuxGuest, EachFreshPageIsOneFaultOnTwoCheckedCores) {
  const auto faults_with = [&](const char* pages) {
    const Json result = json_of(boot("--check --set cpu.cores=2", {pages, "0"}));
    EXPECT_GT(result["check"]["translations"], 0);
    return result["traps"]["store_page_fault"].get<int>();
  };
  EXPECT_NEAR(faults_with("300") - faults_with("100"), 200, 2);
}

TEST_F(LinuxGuest, ItRunsOnOurVerilogMmu) {
  const Json result = json_of(boot("--cosim --unit mmu --set paging.format=sv39", {"100", "0"}));
  EXPECT_EQ(result["cosim"]["mismatches"], 0);
  EXPECT_GE(result["traps"]["store_page_fault"], 100);
}

}  // namespace
}  // namespace mmusim::test
