// `mmusim selftest`, and its programs on the model's own MMU.
#include <support/command.h>
#include <support/mutants.h>

#include <elf.h>

#include <string>

namespace mmusim::test {
namespace {

/// Returns its path.
std::string write_self_test(const host::ScratchFolder& folder, const std::string& options) {
  std::string path = folder / "test.elf";
  output_of(host::Words{"selftest", "--out", path} + split(options, " "));
  return path;
}

host::Words boot_self_test(const std::string& path, const std::string& options = "") {
  return host::Words{"boot", "--kernel", path} + split(options, " ");
}

TEST(Selftest, PassesInEveryModeThatTheCoreHas) {
  const host::ScratchFolder folder;
  const std::string path = write_self_test(folder, "--rounds 3");
  EXPECT_THAT(output_of(boot_self_test(path, "--set paging.format=sv57")),
              testing::AllOf(HasSubstr("Sv39"), HasSubstr("Sv48"), HasSubstr("Sv57"), HasSubstr("selftest: passed")));
  EXPECT_THAT(output_of(boot_self_test(path, "--set paging.format=sv39")),
              testing::AllOf(testing::Not(HasSubstr("Sv48")), HasSubstr("selftest: passed")));
}

TEST(Selftest, AcceptsWhatTheSpecificationLeavesOpen) {
  const host::ScratchFolder folder;
  const std::string path = write_self_test(folder, "--rounds 6 --seed 2 --set paging.format=sv39");
  for (const char* core : {"--set paging.ad_update=fault", "--set paging.svnapot=true --set paging.svpbmt=true",
                           "--preset modern", "--set tlb.entries=4096", "--set cpu.cores=2"}) {
    EXPECT_THAT(output_of(boot_self_test(path, core)), HasSubstr("selftest: passed")) << core;
  }
}

TEST(Selftest, ProbesTheWidthOfAsids) {
  const host::ScratchFolder folder;
  const std::string path = write_self_test(folder, "--rounds 6 --set paging.format=sv39");
  EXPECT_THAT(output_of(boot_self_test(path, "--set tlb.asid_bits=0")), HasSubstr("ASIDs up to 0x0\n"));
  EXPECT_THAT(output_of(boot_self_test(path, "--set tlb.asid_bits=3")), HasSubstr("ASIDs up to 0x7\n"));
  EXPECT_THAT(output_of(boot_self_test(path, "--set tlb.asid_bits=16")), HasSubstr("ASIDs up to 0xffff\n"));
}

TEST(Selftest, NamesTheRuleAndFailsByEitherEnding) {
  const host::ScratchFolder folder;
  const std::string fence_of_an_address("\x73\x80\x02\x12", 4);
  const std::string no_operation("\x13\0\0\0", 4);
  for (const char* ending : {"--end htif", "--end power"}) {
    const std::string path = write_self_test(folder, std::string("--rounds 1 ") + ending);
    EXPECT_EQ(command(boot_self_test(path)).status, 0);
    const std::string unfenced = with_bug(host::read_file(path), fence_of_an_address, no_operation);
    const host::Finished failed = command(boot_self_test(folder.write("unfenced.elf", unfenced)));
    EXPECT_EQ(failed.status, 3);
    EXPECT_THAT(failed.output, testing::AllOf(HasSubstr("FAILED: stale: "), HasSubstr("case:    0x")));
  }
}

TEST(Selftest, DoesWithoutASerialPort) {
  const host::ScratchFolder folder;
  for (const char* port : {"none", "0x20000000"}) {
    const std::string path = write_self_test(folder, std::string("--rounds 1 --serial ") + port);
    EXPECT_THAT(output_of(boot_self_test(path)), testing::Not(HasSubstr("selftest:")));
  }
}

TEST(Selftest, FitsASmallRam) {
  const host::ScratchFolder folder;
  const std::string path = write_self_test(folder, "--ram-size 256K");
  EXPECT_THAT(output_of(boot_self_test(path, "--set paging.format=sv57")), HasSubstr("selftest: passed"));
  EXPECT_THAT(complaint_of({"selftest", "--out", path, "--ram-size", "256K", "--rounds", "9"}), HasSubstr("--rounds"));
}

TEST(Selftest, OneSeedGivesOneFile) {
  const host::ScratchFolder folder;
  const std::string first = host::read_file(write_self_test(folder, "--rounds 1 --seed 5"));
  EXPECT_TRUE(host::read_file(write_self_test(folder, "--rounds 1 --seed 5")) == first);
  EXPECT_FALSE(host::read_file(write_self_test(folder, "--rounds 1 --seed 6")) == first);
}

TEST(Selftest, LeavesAScenarioOut) {
  const host::ScratchFolder folder;
  const auto has_it = [&](const std::string& options) {
    return host::read_file(write_self_test(folder, "--rounds 1 " + options)).find("tlb_overflows") != std::string::npos;
  };
  EXPECT_TRUE(has_it(""));
  EXPECT_FALSE(has_it("--skip-scenario tlb_overflows"));
}

TEST(Selftest, IsForRv32UnderSv32) {
  const host::ScratchFolder folder;
  EXPECT_EQ(host::read_file(write_self_test(folder, "--rounds 1 --set paging.format=sv32")).at(EI_CLASS), ELFCLASS32);
}

TEST(Selftest, SparesAnotherProgram) {
  const host::ScratchFolder folder;
  const std::string other = host::read_file(source_file("traces/guests/pager"));
  const std::string path = folder.write("pager", other);
  EXPECT_THAT(complaint_of({"selftest", "--out", path}), HasSubstr("--force"));
  EXPECT_TRUE(host::read_file(path) == other);
}

TEST(Selftest, RefusesAComputerThatCannotRunIt) {
  for (const char* options :
       {"--ram-base 0x80000100", "--ram-base 80000000", "--ram-size 64K", "--serial 0x80001000", "--serial-stride 3",
        "--power 0x200000", "--end halt", "--rounds 0", "--ram-base 0x100000000 --set paging.format=sv32"}) {
    const host::Words words = split(options, " ");
    EXPECT_THAT(complaint_of(host::Words{"selftest", "--out", "/dev/null"} + words), HasSubstr(words[0]));
  }
  EXPECT_THAT(complaint_of({"selftest", "--out", "/dev/null", "--preset", "x86-64"}), HasSubstr("paging.format"));
}

}  // namespace
}  // namespace mmusim::test
