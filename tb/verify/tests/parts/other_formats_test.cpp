// The logs of simulators and profilers, tables that --columns describes, and how a format is chosen.
#include <support/basics.h>

#include <mmusim/base/random.h>
#include <mmusim/base/text.h>
#include <mmusim/trace/trace_writer.h>

#include <fmt/format.h>

namespace mmusim::test {
namespace {

References parse_table(const std::string& text, const std::string& columns) {
  ReadOptions options;
  options.columns = columns;
  return read_all(*open_trace(open_bytes(text, "t"), options));
}

std::vector<std::string> warnings_of(const std::string& text) {
  return open_trace(open_bytes(text, "t"))->status().warnings;
}

std::string written_as(const std::string& format, const std::vector<Batch>& batches) {
  std::string bytes;
  const auto writer =
      find_named(output_formats(), format, "format").make([&](std::string_view piece) { bytes += piece; });
  for (const Batch& batch : batches) writer->write(batch);
  writer->finish();
  return bytes;
}

TEST(Gem5Exec, AnInstructionIsFetchedOnceHoweverManyMicroOpsItHas) {
  EXPECT_EQ(
      parse("  5: system.cpu: T0 : 0x4005d4 @main+8    : push rbp\n"
            "  5: system.cpu: T0 : 0x4005d4 @main+8. 0 :   PUSH_R : st rbp, SS:[rsp] : MemWrite :  D=0x0 A=0x7e08\n"
            "  6: system.cpu: T0 : 0x4005d4 @main+8. 1 :   PUSH_R : subi rsp, rsp, 0x8 : IntAlu :  D=0x7e08\n"
            "Hello world!\n"
            "  7: system.cpu: T0 : 0x4005d5.0 :   POP_R : ld t1, SS:[rsp] : MemRead :  D=0x0 A=0x7e08\n"),
      (References{fetch(0x4005d4), store(0x7e08), fetch(0x4005d5), load(0x7e08)}));
}

TEST(Gem5Packets, AddressesAreDecimalAndTheIdIsOptional) {
  EXPECT_EQ(parse("r,4096,64,256,0\nw,8192,64,256,500\n"), (References{load(4096, 64), store(8192, 64)}));
  EXPECT_EQ(parse("1,r,4096,64,0\n2,u,64,64,9\n3,w,8192,8,500\n"), (References{load(4096, 64), store(8192, 8)}));
}

TEST(Gem5Packets, AnEmptyCellDoesNotShiftTheRest) {
  EXPECT_THAT(error_of([] { parse("r,4096,64,256,0\nw,,64,256,500\nw,8192,64,256,900\n"); }), HasSubstr("t:2:"));
}

TEST(Qemu, ARecordWithNoBreakSpacesIsNotOtherOutput) {
  EXPECT_EQ(parse("0, 0x4d0, 0x90, \"nop\"\n0,\u00a00x4d1, 0x58, \"pop\",\u00a0load,\u00a00x7000\n"),
            (References{fetch(0x4d0), fetch(0x4d1), load(0x7000)}));
}

TEST(Qemu, AnInstructionMayHaveSeveralAccesses) {
  EXPECT_EQ(parse("1, 0x4005d4, 0xa4, \"movsb (%rsi), (%rdi)\", load, 0x00601000, store, 0x00602000\n"),
            (References{by_thread(1, fetch(0x4005d4)), by_thread(1, load(0x601000)), by_thread(1, store(0x602000))}));
  EXPECT_THAT(warnings_of("0, 0x4005d4, 0xa4, \"ldr x1, [x0]\", load, 0x00601000, RAM\n"),
              ElementsAre(HasSubstr("physical")));
}

TEST(DrMemtrace, MarkersAndPrefetchesAreNoReferences) {
  EXPECT_EQ(parse(" 1 0: T7 <marker: version 6>\n"
                  " 2 1: T7 ifetch 3 byte(s) @ 0x0000000000431010 48 89 e7 mov %rsp, %rdi\n"
                  " 3 1: T7 pref-r-L1 1 byte(s) @ 0x00000000005a0000 by PC 0x0000000000431010\n"
                  " 4 1: T7 write 8 byte(s) @ 0x00000000005a6118 by PC 0x0000000000431010\n"),
            (References{by_thread(7, fetch(0x431010, 3)), by_thread(7, store(0x5a6118, 8))}));
}

TEST(Perf, TheDataSourceTellsAStoreAndSamplingIsWarnedOf) {
  const std::string text = "0,0,0x431000,0x5a4678,89,0x68100142,ls:main\n0,0,0x431004,0x5a4680,0,0x5080144,ls:main\n";
  EXPECT_EQ(parse(text), (References{load(0x5a4678), store(0x5a4680)}));
  EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("samples")));
  EXPECT_THAT(error_of([] { parse("ls 51 71.204: 250000 cycles: 431008 main+0x8 (/bin/ls)\n"); }),
              HasSubstr("perf mem record"));
}

TEST(Ramulator, BubblesGoWithTheReadAndNotItsWriteBack) {
  ReadOptions options;
  options.format = "ramulator";
  Batch batch;
  open_trace(open_bytes("0 4096\n3 8192 64\n5 128\n0 192\n", "t"), options)->read(batch);
  EXPECT_EQ(batch.references, (References{load(4096), load(8192), store(64), load(128), load(192)}));
  EXPECT_THAT(batch.bubbles, ElementsAre(0, 3, 0, 5, 0));
  EXPECT_THAT(error_of([] { parse("1 64\n4294967296 64\n", "ramulator"); }), HasSubstr("t:2:"));
}

TEST(Mmt, KeepsBubblesAcrossBatchesAndBlocks) {
  Random random(1);
  std::vector<Batch> batches;
  std::vector<u32> wanted;
  for (int round = 0; round < 30; ++round) {
    Batch& batch = batches.emplace_back(batch_of(sweep(AccessKind::load, Batch::capacity - random.below(99))));
    for (std::size_t left = batch.references.size(); left > 0; --left) {
      wanted.push_back(round % 3 == 0 ? 0 : static_cast<u32>(random.below(50)));
      if (round % 3 != 0) batch.bubbles.push_back(wanted.back());
    }
  }
  std::vector<u32> read;
  const auto source = open_trace(open_bytes(written_as("mmt", batches), "t"));
  for (Batch batch; source->read(batch);) {
    batch.bubbles.resize(batch.references.size());
    read.insert(read.end(), batch.bubbles.begin(), batch.bubbles.end());
  }
  EXPECT_TRUE(read == wanted);
}

TEST(Columns, GiveEachCellItsMeaningAndBase) {
  EXPECT_EQ(parse_table("3 2 10 x\n4 W 20 y\n", "tid,access,address:hex,skip"),
            (References{by_thread(3, fetch(0x10)), by_thread(4, store(0x20))}));
  EXPECT_EQ(parse_table("Page IsModify\n22 1\n18 0\n", "page:dec,is_write"),
            (References{store(22 * page), load(18 * page)}));
  EXPECT_EQ(parse_table("0x400000;4096;10\n", "pc,address:dec,size:hex"), References{load(4096, 16)});
  EXPECT_THAT(error_of([] { parse_table("1 4096\n", "pid,address"); }), HasSubstr("address:dec"));
  EXPECT_THAT(error_of([] { parse_table("1 0xa\n2 0xb\n3 0xc 7\n", "pid,address"); }), HasSubstr("t:3:"));
}

TEST(Header, NamesEvenASingleColumn) {
  EXPECT_EQ(parse("# address\n0x1000\n0x2a00\n"), (References{load(0x1000), load(0x2a00)}));
  EXPECT_EQ(parse("vpn\n10\n"), References{load(10 * page)});
  EXPECT_EQ(parse("address\n10\n", "decimal"), References{load(10)});
  EXPECT_THAT(error_of([] { parse("My addresses\n0x1000\n"); }), HasSubstr("--format hex"));
}

TEST(Columns, ABadListIsRefusedByName) {
  for (const auto& [list, cause] : {std::pair{"pid,adress", "Did you mean"},
                                    {"pid,access", "address or page"},
                                    {"address,address", "twice"},
                                    {"address:oct", ":dec or :hex"},
                                    {"pid,,address", "skip"}}) {
    EXPECT_THAT(error_of([list = list] { parse_table("1 0xa\n", list); }),
                AllOf(HasSubstr("--columns: "), HasSubstr(cause)));
  }
  std::string wide = "address";
  for (int column = 0; column < 256; ++column) wide += ",skip";
  EXPECT_THAT(error_of([&] { parse_table("0xa\n", wide); }), HasSubstr("limit is 256"));
}

TEST(Detection, WhereTwoReadingsFitBothAreShownWithTheirFlags) {
  EXPECT_THAT(warnings_of("2 0x3004b878\n0 0x3004d598\n1 0x1b2f3158\n"),
              ElementsAre(AllOf(HasSubstr("--format dinero makes it a fetch at 0x3004b878"),
                                HasSubstr("--columns pid,address makes it a load at 0x3004b878 in process 2"))));
}

TEST(Detection, TwoReadingsAreShownOnALineWhereTheyDiffer) {
  EXPECT_THAT(warnings_of("r 0xa000 8\nw 0xb000 16\n"),
              ElementsAre(AllOf(HasSubstr("line 2"), HasSubstr("22 bytes"), HasSubstr("16 bytes"))));
}

TEST(Detection, AColumnThatMayBeAProcessIsNotDroppedInSilence) {
  std::string last;
  std::string first;
  for (u64 row = 1; row <= 20; ++row) {
    last += fmt::format("{:#x} R {}\n", row * page, 1234 + row / 10);
    first += fmt::format("{},r,{},8,{}\n", row % 2, row * page, row);
  }
  EXPECT_THAT(warnings_of(last), ElementsAre(HasSubstr("--columns address,access,pid")));
  EXPECT_THAT(warnings_of(first), ElementsAre(HasSubstr("--columns pid,access,address:dec,size,skip")));
  EXPECT_THAT(warnings_of("ls 51 7.1: page-faults: 5a4678 431008\ncc 52 7.2: page-faults: 5a4678 431008\n"),
              testing::Contains(HasSubstr("one address space")));
}

TEST(Detection, ARowThatLeavesOutItsProcessOrThreadIsRefusedByLine) {
  const auto refusal = [](const std::string& table) { return error_of([&] { parse(table); }); };
  EXPECT_THAT(refusal("pid,address\n7,0xa000\n,0xb000\n"), AllOf(HasSubstr("t:3:"), HasSubstr("process")));
  EXPECT_THAT(refusal("pid,address\n,0xa000\n7,0xb000\n"), AllOf(HasSubstr("t:2:"), HasSubstr("process")));
  EXPECT_THAT(refusal("address;tid\n0xa000;7\n0xb000\n"), AllOf(HasSubstr("t:3:"), HasSubstr("thread")));
  EXPECT_EQ(parse("pid,tid,address,size\n,,0xa000,8\n,,0xb000,\n"), (References{load(0xa000, 8), load(0xb000)}));
}

TEST(Detection, DecimalNumbersAreNotTakenForDineros) {
  EXPECT_THAT(error_of([] { parse("R 0xa000 8\nW 0xb000 16\n"); }), HasSubstr("--columns access,address,size"));
  EXPECT_THAT(error_of([] { parse("0 140725602817200\n1 140725602825720\n"); }), HasSubstr("--format ramulator"));
}

TEST(Header, MayLeaveOutAColumnOfRowNumbers) {
  EXPECT_EQ(parse("address type\n1 0xa000 ReadReq\n2 0xb000 WriteReq\n"), (References{load(0xa000), store(0xb000)}));
}

TEST(Header, AnExponentIsReadUnlessDigitsWereRoundedAway) {
  EXPECT_EQ(parse("tid,address\n2E+00,4.096E+03\n"), References{by_thread(2, load(4096))});
  EXPECT_THAT(error_of([] { parse("pid,address\n1,1.40726E+14\n"); }),
              AllOf(HasSubstr("t:2:"), HasSubstr("rounded"), Not(HasSubstr("page"))));
}

TEST(Detection, WhereNoneFitsTheColumnsThatItSuggestsWork) {
  const std::string refusal = error_of([] { parse("2 0x7ffd54d0 8 R\n1 0x5a9138 4 W\n0 0x5a66e0 8 R\n"); });
  EXPECT_THAT(refusal,
              AllOf(HasSubstr("t:1:"), HasSubstr("--columns pid,address,size,access"), Not(HasSubstr("--skip-bad"))));
  EXPECT_EQ(parse_table("2 0x7ffd54d0 8 R\n", "pid,address,size,access"), References{load(0x7ffd54d0, 8)});
}

TEST(Detection, SkipBadIsAdvisedOnlyWhenNearlyAllLinesFit) {
  const auto with_bad_lines = [](int every) {
    std::string text;
    for (int line = 1; line <= 60; ++line)
      text += fmt::format("{:#x} {}\n", line * page, line % every == 0 ? "Q" : "R");
    return error_of([&] { parse(text); });
  };
  EXPECT_THAT(with_bad_lines(30), AllOf(HasSubstr("t:30:"), HasSubstr("--skip-bad")));
  EXPECT_THAT(with_bad_lines(3), AllOf(HasSubstr("--columns"), Not(HasSubstr("--skip-bad"))));
}

TEST(ChampSimWriter, PutsEachAddressInItsSlot) {
  std::array<u64, 16> words{};
  words[0] = words[8] = 0x400100;
  words[2] = 0xa000;
  words[3] = 0xb000;
  words[4] = 0x5000;
  words[10] = 0xc000;  // A record has two slots for stores, so a third needs another.
  EXPECT_EQ(written_as("champsim",
                       {batch_of({fetch(0x400100, 4), load(0x5000), store(0xa000), store(0xb000), store(0xc000)})}),
            std::string(reinterpret_cast<const char*>(words.data()), sizeof words));
}

TEST(CsvWriter, KeepsProcessesAndThreads) {
  EXPECT_EQ(written_as("csv", {batch_of({by_thread(2, store(0xa0, 8))}, {}, 7)}),
            "address,access,size,pid,tid\n0xa0,W,8,7,2\n");
}

}  // namespace
}  // namespace mmusim::test
