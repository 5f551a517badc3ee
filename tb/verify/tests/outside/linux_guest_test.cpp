// Programs under the Linux that `./dev linux` builds.
#include <support/command.h>

#include <csignal>
#include <random>
#include <thread>

namespace mmusim::test {
namespace {

class LinuxGuest : public testing::Test {
 protected:
  void SetUp() override {
    if (!host::fs::exists(MMUSIM_BINARY_DIR "/guest/Image")) GTEST_SKIP() << "Run ./dev linux first.";
    const host::Finished built = host::run(split("riscv64-linux-gnu-gcc -O2 -static -pthread -o", " ") +
                                           host::Words{job, source_file("tb/verify/tests/support/" + source)});
    ASSERT_EQ(built.status, 0) << built.errors;
  }

  host::Words boot(const std::string& options, const host::Words& arguments) const {
    return split("boot " + options, " ") + host::Words{"--", job} + arguments;
  }

  std::string source = "job.c";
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

class LinuxChore : public LinuxGuest {
 protected:
  LinuxChore() { source = "chores.c"; }

  /// `line` is a shell's, in which "$@" is the command, and $0 the file.
  static host::Finished in_shell(const char* line, const std::string& file, const host::Words& words) {
    return host::run(host::Words{"sh", "-c", line, file, program} + words);
  }
};

TEST_F(LinuxChore, AnyBytesPassThroughAPipeOrFromAFileThatTheRamCannotHold) {
  std::mt19937 draw(1);
  std::string bytes(bit(23) + 13, 0);
  for (char& byte : bytes) byte = static_cast<char>(draw());
  for (const std::size_t size : {0, 1, 56, 4032, 100'000})
    EXPECT_TRUE(output_of(boot("", {"copy"}), bytes.substr(0, size)) == bytes.substr(0, size)) << size;
  const host::Words small = boot("--set memory.size=32MiB", {"copy"});
  EXPECT_TRUE(in_shell(R"("$@" <"$0")", folder.write("input", bytes), small).output == bytes);
}

TEST_F(LinuxChore, InputMayComeLateOrNotAtAll) {
  EXPECT_EQ(in_shell(R"({ echo one; sleep 4; echo two; } | "$@")", "-", boot("", {"copy"})).output, "one\ntwo\n");
  for (const char* line : {R"("$@" <&-)", R"("$@" </dev/null)"}) {
    const host::Finished finished = in_shell(line, "-", boot("", {"copy"}));
    EXPECT_EQ(std::pair(finished.status, finished.output), std::pair(0, std::string())) << line;
  }
}

TEST_F(LinuxChore, APipeThatStaysOpenHoldsNothingUp) {
  const host::Pipe input;
  const auto output_with = [&](const char* chore) {
    const auto output = host::Descriptor::in_memory();
    const host::Launch launch{host::Words{program} + boot("", {chore}), {}, {}, input.reading.get(), output.get()};
    EXPECT_EQ(host::wait_for(host::start(launch)).status, 0);
    return output.read_from_start();
  };
  EXPECT_EQ(output_with("nothing"), "");
  input.writing.write("line\n");
  EXPECT_EQ(output_with("copy-once"), "line\n");
}

TEST_F(LinuxChore, WhatItWritesIsOnACleanDisk) {
  const std::string image = folder.write("image", "");
  host::fs::resize_file(image, bit(24));
  ASSERT_EQ(host::run({"/sbin/mkfs.ext4", "-q", image}).status, 0);
  output_of(boot("--write-disk --disk " + image, {"save", "kept"}));
  EXPECT_EQ(host::run({"/sbin/debugfs", "-R", "cat saved", image}).output, "kept");
  EXPECT_THAT(host::run({"/sbin/dumpe2fs", "-h", image}).output, Not(HasSubstr("needs_recovery")));
}

TEST_F(LinuxChore, SigtermLeavesItsOutputAndAPartialResult) {
  const auto output = host::Descriptor::in_memory();
  const pid_t child =
      host::start({host::Words{program} + boot("--json " + folder / "r.json", {"spin"}), {}, {}, -1, output.get()});
  while (host::fs::file_size("/proc/self/fd/" + std::to_string(output.get())) == 0) {
    ASSERT_FALSE(host::status_if_ended(child));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  kill(child, SIGTERM);
  EXPECT_EQ(host::wait_for(child).status, 128 + SIGTERM);
  EXPECT_EQ(output.read_from_start(), "spinning");
  EXPECT_EQ(read_json(folder / "r.json")["partial"], true);
}

TEST_F(LinuxChore, OutputThatCannotBeWrittenIsAnError) {
  const host::Finished finished = in_shell(R"(echo text | "$@" >"$0")", "/dev/full", boot("", {"copy"}));
  EXPECT_EQ(finished.status, 3);
  EXPECT_THAT(finished.errors, HasSubstr("No space left"));
}

}  // namespace
}  // namespace mmusim::test
