// An option that a mode cannot honour is refused by name.
#include <support/board.h>

namespace mmusim::test {
namespace {

void expect_refusals(const host::Words& mode, const host::Words& options) {
  for (const std::string& option : options) {
    const host::Words words = split(option, " ");
    host::Words all = mode;
    all.insert(all.begin() + 1, words.begin(), words.end());
    EXPECT_THAT(complaint_of(all), HasSubstr(words[0]));
  }
}

TEST(UnusedOption, IsRefusedWhereADesignRunsAlone) {
  const host::Words of_machine{"--timeline /dev/null",
                               "--profile /dev/null",
                               "--explain 1",
                               "--interval 5",
                               "--limit 5",
                               "--warmup 5",
                               "--check",
                               "--format hex",
                               "--skip-bad"};
  expect_refusals({"cosim", "--stress", "10"}, of_machine);
  expect_refusals({"cosim", "--unit", "mmu", "--operations", "fence"}, of_machine);
  expect_refusals({"cosim", "--template", "mmu"}, {"--out /dev/null", "--json -", "--stress 10"});
}

TEST(UnusedOption, IsRefusedInOtherCommands) {
  expect_refusals(boot_pager(), {"--unit mmu", "--rtl-extensions svnapot", "--rtl-physical-bits 40", "--wave w.vcd"});
  expect_refusals({"run", "--", "true"}, {"--format hex"});
  expect_refusals({"curve", "--", "true"}, {"--columns address"});
  expect_refusals({"config", "--keys"}, {"--preset modern", "--presets", "--json -"});
  expect_refusals({"study", "--list"}, {"--out pages", "--json -"});
  expect_refusals({"synth", "--unit", "mmu"}, {"--rtl-level stlb"});
}

}  // namespace
}  // namespace mmusim::test
