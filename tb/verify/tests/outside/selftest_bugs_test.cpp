// Self-tests on a Verilog MMU with bugs in it. Every rule is waived, so that only the program's own verdict is left.
#include <support/mutants.h>

#include <fmt/format.h>

#include <string>
#include <vector>

namespace mmusim::test {
namespace {

struct SwitchedBug {
  const char* rule;
  const char* right;  ///< An expression in the design.
  const char* wrong;
};

const std::vector<SwitchedBug> switched_bugs{
    {"not_readable", "flags[R] || (flags[X] && csr_sstatus[MXR])", "1'b1"},
    {"dirty_clear", "flags[W] && flags[D]", "flags[W]"},
    {"supervisor_fetch", "access_type != 2", "1'b1"},
    {"misaligned_superpage", "(data[36:10] & span) == 0", "1'b1"},
    {"reserved_bits", "data[63:54] == 0", "data[63:55] == 0"},
    {"pointer_with_flags", "!data[A]", "1'b1"},
    {"not_canonical", "~|access_address[63:38]", "~|access_address[62:38]"},
    {"beyond_memory", "line.ppn", "{1'b0, line.ppn[42:0]}"},
    {"foreign_asid", "lines[i].asid == asid", "lines[i].asid[14:0] == asid[14:0]"},
    {"foreign_asid", "52'b0", "{44'b0, data[7:0] & 8'h20}"},  // An invalid entry is kept as global.
    {"stale", "lines[i].asid == rs2", "lines[i].asid == asid"},
    {"stale", "(rs1[38:12] | lines[i].within_page)", "rs1[38:12]"},
};

/// To build each bug would take long, so one design has them all, and reads from a file which of them is on.
std::string design_with_switches(const std::string& switch_file) {
  std::string design = host::read_file(source_file("rtl/examples/tiny_mmu.sv"));
  for (std::size_t index = 0; index < switched_bugs.size(); ++index) {
    const SwitchedBug& bug = switched_bugs[index];
    design = with_bug(design, bug.right, fmt::format("(bug[0] == {} ? {} : {})", index + 1, bug.wrong, bug.right));
  }
  return with_bug(design, "\n);\n", fmt::format("\n);\nint bug[1];\ninitial $readmemh(\"{}\", bug);\n", switch_file));
}

TEST(SelftestOnRtl, PassesOnASoundDesignAndNamesEachPlantedBug) {
  const host::ScratchFolder folder;
  const std::string self_test = folder / "test.elf";
  const host::Words machine = split("--set paging.format=sv39 --set paging.ad_update=fault", " ");
  output_of(host::Words{"selftest", "--out", self_test} + machine);
  const host::Words boot = split("boot --cosim --unit mmu --waive all --top tiny_mmu_wrapper", " ") + machine +
                           host::Words{"--kernel", self_test, "--rtl", source_file("rtl/examples/tiny_mmu_wrapper.sv"),
                                       folder.write("tiny_mmu.sv", design_with_switches(folder.write("bug", "0\n")))};
  EXPECT_THAT(output_of(boot), HasSubstr("selftest: passed"));
  for (std::size_t index = 0; index < switched_bugs.size(); ++index) {
    const SwitchedBug& bug = switched_bugs[index];
    folder.write("bug", fmt::format("{:x}\n", index + 1));
    const host::Finished finished = command(boot);
    EXPECT_EQ(finished.status, 3) << bug.wrong;
    EXPECT_THAT(finished.output, HasSubstr(fmt::format("FAILED: {}:", bug.rule))) << bug.wrong;
  }

  // A user can say that the design ignores D, as it does with the second bug.
  folder.write("bug", "2\n");
  output_of({"selftest", "--out", self_test, "--set", "paging.format=sv39", "--set", "paging.ad_update=none"});
  EXPECT_THAT(output_of(boot), HasSubstr("selftest: passed"));
}

}  // namespace
}  // namespace mmusim::test
