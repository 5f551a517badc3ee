// The logs of Arm's models, CVA6, gem5 and DynamoRIO, and the advice for a file that only resembles a format.
#include <support/basics.h>

namespace mmusim::test {
namespace {

TEST(Tarmac, ReadsFastModelsAtVirtualAddresses) {
  EXPECT_EQ(parse("0 clk R cpsr 000003cd\n"
                  "1 clk IT (1) 00400000:000080400000_NS a9400440 O EL1h_n : LDP x0,x1,[x2]\n"
                  "1 clk MR16 00007000:000080007000_NS 00000000_00000001 00000000_00000002\n"
                  "IT works\n"
                  "2 clk IS (2) 00400004 d1fe T svc_s : BNE {pc}\n"
                  "2 clk MW4X 00008004 0000002a\n"
                  "3 clk MR4 00009000 (ABORTED)\n"),
            (References{fetch(0x400000, 4), load(0x7000, 16), fetch(0x400004, 2), store(0x8004, 4)}));
}

TEST(Tarmac, ACpuIsAThread) {
  EXPECT_EQ(parse("250 clk cpu1 IT (1) 00400000 d503201f O EL1h_n : NOP\n250 clk cpu0 MW1 00001000:000000001000 07\n"),
            (References{by_thread(1, fetch(0x400000, 4)), store(0x1000)}));
  EXPECT_THAT(error_of([] { parse("1 clk MR1 10 00\n1 clk cpu65536 MR1 10 00\n"); }), HasSubstr("above 65535"));
}

TEST(Tarmac, ADiagramHasItsHighestByteFirstAndMayGoOnInFurtherRows) {
  EXPECT_EQ(parse("Tarmac Text Rev 3t\n"
                  " 0 tic ES  EXC Reset\n"
                  " 5 tic ES  (00000100:c80e) T thrd_s: LDM r0!,{r1-r3}\n"
                  "       LD 00002010 ........ ........ 00000003 00000002  S:00002010 NM NSH\n"
                  "          00002000 00000001 ........ ........ ........  S:00002000 NM NSH\n"
                  "       R R1 00000001\n"
                  "       ST 00003000 ........ ....1234 ........ ......##  S:00003000 NM NSH\n"),
            (References{fetch(0x100, 2), load(0x2010, 8), load(0x200c, 4), store(0x3000, 1), store(0x3008, 2)}));
}

TEST(Tarmac, ReadsTheFlavoursOfRtl) {
  EXPECT_EQ(parse("10ns IT (00000200:00000001) 00000200 6808 T16 LDR r0,[r1]\n"
                  "10ns MNR4O__I 00000204 bf00bf00\n"
                  "11ns MNR4___D 20000010 00000000\n"
                  "12 ns MCW4___R (00000202:00000002) TRANSFER 00000000\n"
                  "13 ns MNW2____ (00000206:00000003) 20000020 0001\n"
                  "14 cs IT (0000000000400000) d503201f O ---_- : nop\n"
                  "15 cs W08 X 0000007f00001000 0000000000000000\n"),
            (References{fetch(0x200, 2), load(0x20000010, 4), store(0x20000020, 2), fetch(0x400000, 4),
                        store(0x7f00001000, 8)}));
}

TEST(Tarmac, IsToldBehindThousandsOfRegisters) {
  std::string text;
  for (int line = 0; line < 3000; ++line) text += "0 clk R X0 0000000000000000\n";
  EXPECT_EQ(parse(text + "1 clk IT (1) 00400000 d503201f O EL1h_n : NOP\n"), References{fetch(0x400000, 4)});
}

TEST(Tarmac, ALineThatIsCutShortIsRefused) {
  for (const char* line : {"2 clk IT (2) 0040", "2 clk MR4 0000", "2 clk ES (0040", "LD 00002000 ........ 00"})
    EXPECT_THAT(error_of([&] { parse(std::string("1 clk MR1 00001000 00\n") + line); }), HasSubstr("t:2:")) << line;
}

TEST(Tarmac, AColouredLineIsRefused) {
  EXPECT_THAT(error_of([] { parse("1 clk MR1 00001000 00\n\x1b[32m2 clk MR1 00002000 00\x1b[0m\n"); }),
              AllOf(HasSubstr("t:2:"), HasSubstr("colour codes")));
}

TEST(Cva6, TheInstructionSaysWhatAnAccessIsAndTheModeDoesNot) {
  EXPECT_EQ(
      parse("10ns 1 M 0000000080000000 0 00000013 nop\n"
            "20ns 2 S 0000000080000004 0 0082a303 lw t1, 8(t0) t1  :0000000000000007 VA: 1008 PA: 9008\n"
            "Exception @ 25, PC: 0000000080000008, Cause: Breakpoint\n"
            "30ns 3 U 0000000080000008 1 0000e406 c.sdsp ra, 8(sp) VA: 2008 PA: a008\n"
            "40ns 4 M 000000008000000a 0 00b6352f amoadd.d a0, a1,(a2) a1  :0000000000000001 a2  :0000000000003000\n"
            "50ns 5 M 000000008000000e 0 1006252f lr.w a0, x0,(a2) a2  :0000000000003000\n"),
      (References{fetch(0x80000000, 4), fetch(0x80000004, 4), load(0x1008, 4), fetch(0x80000008, 2), store(0x2008, 8),
                  fetch(0x8000000a, 4), store(0x3000, 8), fetch(0x8000000e, 4), load(0x3000, 4)}));
}

TEST(Cva6, AnAccessWithNoAddressIsReported) {
  const auto source = open_trace(open_bytes("20ns 2 M 80000004 0 0082a303 lw t1, 8(t0) t1  :00", "t"));
  EXPECT_EQ(read_all(*source), References{fetch(0x80000004, 4)});
  EXPECT_THAT(source->status().warnings, ElementsAre(HasSubstr("left out: 1")));
}

TEST(Cva6, VerilatorsLogHasOnlyFetches) {
  EXPECT_EQ(parse("  73 0x10000 M (0x00100413) DASM(00100413)\n"), References{fetch(0x10000, 4)});
}

TEST(Gem5Exec, AnInstructionAtASymbolIsCountedButNotFetched) {
  const std::string symbols =
      "1: system.cpu T0 : @_start    : xor rbp, rbp\n"
      "1: system.cpu T0 : @_start.0  :   XOR_R_R : xor rbp, rbp, rbp : IntAlu :  D=0x0\n"
      "2: system.cpu T0 : @_start+3    : nop : IntAlu : \n"
      "3: system.cpu T0 : @_start+4.0  :   POP_R : ld t1, SS:[rsp] : MemRead :  D=0x1 A=0x7e30\n";
  Batch batch;
  open_trace(open_bytes(symbols, "t"))->read(batch);
  EXPECT_EQ(batch.references, References{load(0x7e30)});
  EXPECT_THAT(batch.bubbles, ElementsAre(2));

  const auto mixed = open_trace(open_bytes("0: system.cpu T0 : 0x400    : nop : IntAlu : \n" + symbols, "t"));
  EXPECT_EQ(read_all(*mixed), (References{fetch(0x400), load(0x7e30)}));
  EXPECT_THAT(mixed->status().warnings, ElementsAre(AllOf(HasSubstr(": 3."), HasSubstr("-ExecSymbol"))));
}

TEST(DrMemtraceView, AFurtherRoundOfAStringInstructionIsNotFetched) {
  EXPECT_EQ(parse("1 1: W0.T0 ifetch       2 byte(s) @ 0x0000000000000400 non-branch\n"
                  "2 1: W0.T0 non-fetched  2 byte(s) @ 0x0000000000000400 f3 aa rep stos\n"
                  "3 1: W0.T0 write        1 byte(s) @ 0x0000000000005000 by PC 0x0000000000000400\n"),
            (References{fetch(0x400, 2), store(0x5000)}));
}

TEST(Ramulator, FewBubblesAreNotTakenForDamagedLinesOfDinero) {
  for (const bool skip_bad : {false, true}) {
    ReadOptions options;
    options.skip_bad = skip_bad;
    EXPECT_THAT(error_of([&] { open_trace(open_bytes("2 409600\n1 819200\n7 409664\n0 409728\n", "t"), options); }),
                AllOf(HasSubstr("t:3:"), HasSubstr("--format ramulator"), Not(HasSubstr("--skip-bad"))));
  }
}

}  // namespace
}  // namespace mmusim::test
