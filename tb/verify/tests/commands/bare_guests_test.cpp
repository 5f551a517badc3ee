// What guests for QEMU's board and for Spike rely on. A guest's REQUIRE fails with the number of its line.
#include <support/board.h>

namespace mmusim::test {
namespace {

/// Maps a page at 0x40000000 whose A bit is clear. `load` reads it as the supervisor would, and gives a trap's cause.
constexpr const char* one_page = R"(
  static __attribute__((aligned(4096))) volatile long root[512], middle[512], leaves[512], page[512];
  #define ENTRY(address, flags) ((long)(address) >> 12 << 10 | (flags))
  root[1] = ENTRY(middle, 1), middle[0] = ENTRY(leaves, 1), leaves[0] = ENTRY(page, 7);
  WRITE(satp, 8L << 60 | (long)root >> 12);
  #define LOAD() ({ WRITE(mcause, 0); asm volatile("sfence.vma; la t0, 1f; csrw mtvec, t0; li t0, 1 << 11 | 1 << 17;" \
    "csrw mstatus, t0; li t0, 1 << 30; ld t0, (t0); .align 2; 1: csrw mstatus, zero" ::: "t0", "memory"); READ(mcause); })
)";

void expect_success(const host::Words& words) {
  const host::Finished finished = command(words);
  EXPECT_EQ(finished.status, 0) << finished.errors;
}

TEST(BareGuest, AdueChoosesBetweenSettingAAndFaulting) {
  const host::ScratchFolder folder;
  const host::Words guest = boot_guest(folder, std::string(one_page) + R"(
    WRITE(0x30a, 0);
    REQUIRE(LOAD() == 13 && (leaves[0] & 0x40) == 0);
    WRITE(0x30a, 1L << 61);
    REQUIRE(LOAD() == 0 && (leaves[0] & 0x40) != 0);)");
  expect_success(guest);
  expect_success(guest + host::Words{"--check"});
}

TEST(BareGuest, PmpGuardsTheWalkersReadsAndItsUpdates) {
  const host::ScratchFolder folder;
  const host::Words guest = boot_guest(folder, std::string(one_page) + R"(
    WRITE(pmpaddr0, (long)leaves >> 2 | 0x1ff);
    WRITE(pmpaddr1, -1L);
    WRITE(pmpcfg0, 0x1f18);
    REQUIRE(LOAD() == 5);
    WRITE(pmpcfg0, 0x1f19);
    REQUIRE(LOAD() == 5 && (leaves[0] & 0x40) == 0);
    leaves[0] |= 0x40;
    REQUIRE(LOAD() == 0);)");
  for (const char* machine : {"--seed 1", "--check", "--set cpu.path=plain", "--set cpu.model=out_of_order"})
    expect_success(guest + split(machine, " "));
}

TEST(BareGuest, SstcWakesAWaitingHart) {
  const host::ScratchFolder folder;
  const Json result = json_of(boot_guest(folder, R"(
    WRITE(0x14d, 0);
    REQUIRE((READ(mip) & 1 << 5) == 0);
    WRITE(0x30a, 1L << 63);
    REQUIRE((READ(mip) & 1 << 5) != 0);
    WRITE(0x14d, 20000000);
    WRITE(mip, 1 << 5);
    REQUIRE((READ(mip) & 1 << 5) == 0);
    WRITE(mie, 1 << 5);
    asm volatile("wfi");
    REQUIRE((READ(mip) & 1 << 5) != 0 && READ(time) >= 20000000);)"));
  EXPECT_NEAR(result["seconds"].get<double>(), 2, 0.001);
}

TEST(BareGuest, SvinvalDropsAnEntry) {
  const host::ScratchFolder folder;
  expect_success(boot_guest(folder, std::string(one_page) + R"(
    REQUIRE(LOAD() == 0);
    leaves[0] = 0;
    asm volatile("la t0, 1f; csrw mtvec, t0; li t0, 1 << 11 | 1 << 17; csrw mstatus, t0; li t0, 1 << 30;"
                 ".word 0x18000073, 0x16028073, 0x18100073; ld t0, (t0); .align 2; 1: csrw mstatus, zero" ::: "t0");
    REQUIRE(READ(mcause) == 13);)"));
}

/// All of it runs within one turn of the hart's, through entries that the TLB has by then.
TEST(BareGuest, TheCheckSeesEachUseAfterAStoreToATable) {
  const host::ScratchFolder folder;
  const Json result = json_of(boot_guest(folder, std::string(one_page) + R"(
    root[2] = ENTRY(0x80000000, 0xcf), leaves[0] |= 0x40;
    asm volatile("la t0, 1f; csrw mepc, t0; li t0, 1 << 11; csrw mstatus, t0; mret; 1:" ::: "t0", "memory");
    root[0] = 0xcf;
    for (int turn = 0; turn < 6; ++turn) {
      leaves[0] = ENTRY(turn < 3 ? page : root, 0x47);
      AT(long, 0x40000000);
    })") + host::Words{"--check"});
  EXPECT_EQ(result["check"]["stale_uses"], 3);
}

TEST(BareGuest, HtifPrintsReadsAndEnds) {
  const host::ScratchFolder folder;
  const host::Finished finished = command(boot_guest(folder, R"(
    asm(".pushsection .data; .align 6; .globl tohost, fromhost; tohost: .dword 0; fromhost: .dword 0; .popsection");
    extern volatile long tohost, fromhost;
    #define ASK(word) ({ tohost = (word); while (tohost != 0) continue; })
    #define ANSWER() ({ while (fromhost == 0) continue; const long word = fromhost; fromhost = 0; word; })
    static volatile long call[4];
    call[0] = 64, call[1] = 1, call[2] = (long) "hello?", call[3] = 6;
    ASK((long)call);
    REQUIRE(ANSWER() == 1 && call[0] == 6);
    call[0] = 56;
    ASK((long)call);
    REQUIRE(ANSWER() == 1 && call[0] == -38);
    ASK(0x0100L << 48);
    ASK(0x0101L << 48 | (ANSWER() & 0xff));
    ASK(21 << 1 | 1);
    for (;;) continue;)") + host::Words{"--script", folder.write("script", "wait ?\ntype y\n")});
  EXPECT_THAT(finished.output, testing::StartsWith("hello?y"));
  EXPECT_EQ(finished.status, 3);
  EXPECT_THAT(finished.errors, HasSubstr("failure code 21."));
}

TEST(BareGuest, ALineThatStaysHighIsPendingOnlyOnce) {
  const host::ScratchFolder folder;
  expect_success(boot_guest(folder, R"(
    AT(int, 0xc000000 + 4 * 10) = 1, AT(int, 0xc002000) = 1 << 10, AT(char, 0x10000001) = 2;
    REQUIRE(AT(int, 0xc200004) == 10 && (AT(char, 0x10000005) & 0x20) != 0);
    AT(int, 0xc200004) = 10;
    REQUIRE(AT(int, 0xc200004) == 0);
    PUT('.');
    REQUIRE(AT(int, 0xc200004) == 10);)"));
}

TEST(BareGuest, AScriptEndsOrFailsTheRun) {
  const host::ScratchFolder folder;
  const host::Words guest = boot_guest(folder, R"(
    for (const char* letter = "bad ready bad done"; *letter != 0; ++letter) PUT(*letter);
    for (;;) continue;)");
  const auto with = [&](const std::string& script) {
    return guest + host::Words{"--max-instructions", "1M", "--script", folder.write("script", script)};
  };
  EXPECT_EQ(json_of(with("fail worse\nwait done\nend\n"))["boot"]["ending"], "script_ended");
  EXPECT_EQ(json_of(with("wait ready\rwait done\rend\r"))["boot"]["ending"], "script_ended");
  EXPECT_EQ(json_of(with("end\n"))["instructions"], 0);
  const host::Finished failed = command(with("wait ready\nfail bad\nwait done\nend\n"));
  EXPECT_EQ(failed.status, 3);
  EXPECT_THAT(failed.output, testing::StartsWith("bad ready bad\n"));
  EXPECT_THAT(failed.errors, HasSubstr("script:2: the guest has shown 'bad'."));
  EXPECT_EQ(command(with("fail\n")).status, 2);
}

}  // namespace
}  // namespace mmusim::test
