// How a user's design is named and cached, and what becomes of its waveform.
#include <support/command.h>

namespace mmusim::test {
namespace {

class OwnDesign : public testing::Test {
 protected:
  /// Runs a shell's line in the folder, where `cosim` is that command for the tiny MMU's wrapper.
  host::Finished shell(const std::string& line) const {
    const std::string prelude = R"(cosim() { "$0" cosim --unit mmu --top tiny_mmu_wrapper --set paging.format=sv39 )"
                                R"(--set paging.ad_update=fault "$@"; }; )";
    return host::run(host::Launch{
        {"sh", "-c", prelude + line, program}, {"XDG_CACHE_HOME=" MMUSIM_BINARY_DIR "/test-cache"}, folder.path()});
  }

  void SetUp() override {
    std::string design = host::read_file(source_file("rtl/examples/tiny_mmu.sv"));
    for (const char* name : {"good", "broken", "first", "waves"}) host::fs::create_directory(folder / name);
    folder.write("top.sv", host::read_file(source_file("rtl/examples/tiny_mmu_wrapper.sv")));
    folder.write("good/tiny_mmu.sv", design);
    folder.write("broken/tiny_mmu.sv",
                 design.insert(design.find("endmodule"), "always @(posedge clock) if (!reset) $stop;\n"));
  }

  host::ScratchFolder folder;
};

TEST_F(OwnDesign, AModuleThatAppearsEarlierOnThePathIsTheOneThatRuns) {
  const std::string line = "cosim --stress 1K -y first -y good --rtl top.sv";
  EXPECT_EQ(shell(line).status, 0);
  EXPECT_THAT(shell(line).errors, Not(HasSubstr("building")));
  EXPECT_EQ(shell("cp broken/* first; " + line).status, 1);
}

TEST_F(OwnDesign, AVariableInANestedListChoosesTheDesign) {
  folder.write("outer.f", "-F inner.f\n");
  folder.write("inner.f", "-y ${LIBRARY}\ntop.sv\n");
  EXPECT_EQ(shell("export LIBRARY=$PWD/good; cosim --stress 1K -f outer.f").status, 0);
  EXPECT_EQ(shell("export LIBRARY=$PWD/broken; cosim --stress 1K -f outer.f --out page").status, 1);
  EXPECT_THAT(host::read_file(folder / "page"), HasSubstr("The RTL failed"));
}

TEST_F(OwnDesign, TracesMayFollowItsFilesAndKeepTheirOrder) {
  folder.write("a", "0x1000 R\n");
  folder.write("c", output_of({"generate", "loop", "--references", "10", "--out", "-"}));
  host::fs::copy_file(folder / "good/tiny_mmu.sv", folder / "no_suffix");
  const host::Finished finished = shell("echo 0x2000 W | cosim --rtl top.sv no_suffix a - --json - c");
  ASSERT_EQ(finished.status, 0) << finished.errors;
  const Json result = Json::parse(finished.output);
  host::Words names;
  for (const Json& trace : result["traces"]) names.push_back(trace["name"]);
  EXPECT_THAT(names, testing::ElementsAre("a", testing::_, "c"));
  EXPECT_EQ(result["references"], 12);
}

class OwnWave : public OwnDesign, public testing::WithParamInterface<const char*> {
 protected:
  std::string wave = std::string("waves/w.") + GetParam();
  std::string writing = "cosim -y good --rtl top.sv --wave " + wave;
};

TEST_P(OwnWave, OnlyAWholeWaveformReplacesAnEarlierOne) {
  for (int time = 0; time < 2; ++time) ASSERT_EQ(shell(writing + " --stress 100").status, 0);
  const std::string earlier = host::read_file(folder / wave);
  EXPECT_EQ(shell(writing + " missing.mmt").status, 2);
  // Verilator's own files fit within this limit.
  const host::Finished full = shell("ulimit -f 1000; " + writing + " --stress 300K");
  EXPECT_EQ(full.status, 3);
  EXPECT_THAT(full.errors, HasSubstr(wave + ": writing failed: File too large"));
  EXPECT_EQ(host::read_file(folder / wave), earlier);
  EXPECT_EQ(shell("ls -A waves | wc -l").output, "1\n");
}

TEST_P(OwnWave, ADeviceIsWrittenAndAFileOfAnotherKindIsSpared) {
  const host::Finished full = shell("ln -s /dev/full " + wave + "; " + writing + " --stress 100");
  EXPECT_EQ(full.status, 3);
  EXPECT_THAT(full.errors, HasSubstr("No space left"));
  host::fs::remove(folder / wave);
  folder.write(std::string("waves/w.core1.") + GetParam(), "mine");
  EXPECT_THAT(shell(writing + " --set cpu.cores=2 " + sample("rows")).errors, HasSubstr("--force"));
}

INSTANTIATE_TEST_SUITE_P(Formats, OwnWave, testing::Values("vcd", "fst"));

}  // namespace
}  // namespace mmusim::test
