// Other tools' trace formats, round trips, the first .mmt version, and the fuzzers' corpus.
#include <fuzz/targets.h>
#include <host/files.h>
#include <support/basics.h>

#include <mmusim/analysis/trace_profile.h>
#include <mmusim/base/random.h>
#include <mmusim/trace/text/text_writer.h>

#include <cstring>

namespace mmusim::test {
namespace {

std::string format_of(const std::string& bytes) { return open_trace(open_bytes(bytes, "t"))->status().format; }

TEST(Dinero, BothFormsAreHexadecimalAndCacheCommandsAreNoReferences) {
  EXPECT_EQ(parse("2 408\n0 10 a comment\n4 0\n1 7ffd\n"), (References{fetch(0x408), load(0x10), store(0x7ffd)}));
  EXPECT_EQ(parse("i 408 4\nr 0x10 0x10\nv 0 0\nW 7ffd a\nm 8 1"),
            (References{fetch(0x408, 4), load(0x10, 16), store(0x7ffd, 10), load(8)}));
  EXPECT_THAT(error_of([] { parse("2 408\n0 10\n7 10\n"); }), HasSubstr("t:3:"));
  EXPECT_THAT(open_trace(open_bytes("r 1a0 16\n", "t"))->status().warnings, ElementsAre(HasSubstr("hexadecimal")));
}

TEST(Pin, TheFirstColumnIsNoFetch) {
  EXPECT_EQ(
      parse("0x7f85d3b852d3: W 0x7fffc7177908\n0x400570: R 0x601030; TID: 9118\n0x1: R (nil)\n0x2: W 0x10 8\n#eof\n"),
      (References{store(0x7fffc7177908), by_thread(9118, load(0x601030)), load(0), store(0x10, 8)}));
  EXPECT_THAT(error_of([] { parse("0x1: R 0x10\n0x2: R 0x1z\n"); }), HasSubstr("t:2:"));
}

TEST(Spike, CommitsGiveFetchesLoadsAndStoresAmongOtherOutput) {
  const auto source = open_trace(
      open_bytes("core   0: 0x000000000000100c (0x0182b283) ld      t0, 24(t0)\n"
                 "core   0: 3 0x000000000000100c (0x0182b283) x5  0x0000000080000000 mem 0x0000000000001018\n"
                 "core   0: >>>>  main\n"
                 "(spike) core   1: 0 0xffffffff80000010 (0xc22a) mem 0x0000000080001004 0x0000002a\n"
                 "hello\n"
                 "core   0: 3 0x0000000080000020 (0x08b6252f) x10 0x0000000000000000 mem 0x0000000080002000 mem "
                 "0x0000000080002000 0x00000001\n",
                 "t"));
  EXPECT_EQ(read_all(*source),
            (References{fetch(0x100c, 4), load(0x1018, 8), by_thread(1, fetch(0xffffffff80000010, 2)),
                        by_thread(1, store(0x80001004, 4)), fetch(0x80000020, 4), load(0x80002000, 4),
                        store(0x80002000, 4)}));
  EXPECT_EQ(source->status().other_lines, 3);
}

TEST(Spike, ALogWithoutCommitsHasOnlyFetchesAndSaysSo) {
  const auto source = open_trace(open_bytes("core   0: 0x0000000000001000 (0x00000297) auipc   t0, 0x0\n", "t"));
  EXPECT_EQ(read_all(*source), References{fetch(0x1000, 4)});
  EXPECT_THAT(source->status().warnings, ElementsAre(HasSubstr("--log-commits")));
}

TEST(Csv, ColumnsGoByName) {
  const References wanted{load(0xa0, 8), by_thread(2, store(0x1000, 1))};
  for (const char* text :
       {"address,access,size,tid\n0xa0,read,8,0\n0x1000,write,,2\n",
        "My trace, by address\nNote;Thread;Bytes;\"Op\";Virtual Address\r\n\"a;b\";0;8;R;A0\r\n;2;1;W;1000\r\n",
        "note\tis_write\tAddress (dec)\tlen\tthread\n\t0\t160\t8\t0\nx\tTRUE\t4096\t1\t2",
        "addr  type size tid\n0xa0 L 8 0\n0x1000\tS 1 2 # last\n"}) {
    EXPECT_EQ(parse(text), wanted) << text;
  }
  EXPECT_EQ(parse("time,page\n0.5,12\n"), References{load(12 * page)});
  EXPECT_THAT(error_of([] { parse("address,access\n4096,R\n"); }), HasSubstr("--format decimal"));
  EXPECT_THAT(error_of([] { parse("address,access\n0xa,R\n1.4E+14,R\n"); }), HasSubstr("t:3:"));
}

TEST(Csv, ASpreadsheetsErrorIsNoComment) {
  for (const char* text : {"address,op\n0xa,R\n#NUM!,W\n", "pid,address\n\n#DIV/0!,0xa\n1,0xb\n",
                           "0xa R\n0xb W\n0xc #N/A\n", "0xa R\n0xb W\n#REF! R\n"})
    EXPECT_THAT(error_of([&] { parse(text); }), HasSubstr("t:3:")) << text;
  EXPECT_EQ(parse("address,op\n#0xa,R\n0xb,R\n"), References{load(0xb)});
}

TEST(Csv, AHeaderThatGivesTheNumbersTheirMeaningIsNeverTakenForATitle) {
  EXPECT_EQ(parse("page,op\n10,R\n2b,W\n"), (References{load(0x10 * page), store(0x2b * page)}));
  EXPECT_EQ(parse("page,op\n10,R\n", "hex"), References{load(0x10 * page)});
  EXPECT_EQ(parse("pid,page\n1,1a\n"), References{load(0x1a * page)});
  EXPECT_THAT(error_of([] { parse("address (dec),op\n1000,R\n1a00,W\n"); }), HasSubstr("t:3:"));
  EXPECT_EQ(parse("type,address\n2,40a\n"), References{fetch(0x40a)}) << "Dinero under a title";
}

TEST(Csv, AHeaderHoldsOverRowsThatAnotherFormatCouldRead) {
  EXPECT_EQ(parse("type,address,size\nL,4096,4\nS,8192,1K\n", "decimal"),
            (References{load(4096, 4), store(8192, 1024)}));
  EXPECT_THAT(error_of([] { parse("type,address,size\nL,4096,4\n"); }), HasSubstr("--format decimal"));
  for (const char* text :
       {"step,address,op\n0,0xa,W\n1,0xb,prefetch\n", "rw,address\n\n1,0xa\n", "tid,address,rw\n\n0,0xa,1\n"})
    EXPECT_THAT(error_of([&] { parse(text); }), HasSubstr("t:3:")) << text;
  EXPECT_EQ(parse("type address size\n L 0000a000,4\n"), References{load(0xa000, 4)}) << "Lackey under a title";
}

TEST(Dinero, DropsNothingInSilence) {
  const auto source = open_trace(open_bytes("2 408\n4 0\n", "t"));
  read_all(*source);
  EXPECT_EQ(source->status().other_lines, 1);
  EXPECT_THAT(source->status().warnings, ElementsAre(HasSubstr("hexadecimal")));
  for (const char* line : {"5 zzzz", "1 0x2000 R"})
    EXPECT_THAT(error_of([&] { parse(std::string("2 40a\n") + line); }), HasSubstr("t:2:")) << line;
}

TEST(Spike, ADamagedCommitIsNotOtherOutputAndACommentIsNoAccess) {
  const std::string first = "core   0: 3 0x8000001c (0x00000297) x5 0x1 # mem ok\n";
  EXPECT_EQ(parse(first), References{fetch(0x8000001c, 4)});
  EXPECT_THAT(error_of([&] { parse(first + "core   0: 3 80000018 (0x00000297)\n"); }), HasSubstr("t:2:"));
}

TEST(Dinero, AReferenceStringIsNotOneOfItsRecords) {
  for (const char* format : {"", "pages"})
    EXPECT_THAT(error_of([&] { parse("1 2 3 4 1 2 5\n", format); }), HasSubstr("--refs"));
}

TEST(Csv, AProcessColumnMakesProcesses) {
  const auto source = open_trace(open_bytes("pid,address\n7,0xa\n7,0xb\n9,0xa\n", "t"));
  Batch batch;
  for (const auto& [process, references] : {std::pair{7U, 2U}, {9U, 1U}}) {
    ASSERT_TRUE(source->read(batch));
    EXPECT_EQ(raw(batch.process), process);
    EXPECT_EQ(batch.references.size(), references);
  }
}

/// `count` records of `bytes`, each with these words by offset.
std::string records(std::size_t count, std::size_t bytes, const std::map<std::size_t, u64>& words) {
  std::string record(bytes, '\0');
  for (const auto& [offset, word] : words) std::memcpy(&record[offset], &word, sizeof word);
  std::string all;
  while (count-- > 0) all += record;
  return all;
}

TEST(ChampSim, EachLayoutIsToldByItsRecords) {
  const std::map<std::size_t, u64> plain{{0, 0x400100}, {8, 0x0101}, {24, 0x7000}, {32, 0x5000}, {56, 0x6000}};
  EXPECT_EQ(parse(records(1, 64, plain)), (References{fetch(0x400100), load(0x5000), load(0x6000), store(0x7000)}));
  EXPECT_EQ(parse(records(5000, 64, plain)).size(), 4 * 5000);
  const std::string cloud = records(30, 96, {{0, 0x400100}, {48, 0x7000}, {56, 0x5000}, {88, 3}});
  EXPECT_EQ(format_of(cloud), "cloudsuite");
  EXPECT_EQ(parse(cloud.substr(0, 96)), (References{fetch(0x400100), load(0x5000), store(0x7000)}));
  EXPECT_THAT(error_of([&] { parse(records(300, 64, plain) + records(1, 64, {})); }),
              HasSubstr("record 301 is damaged"));
  EXPECT_THAT(error_of([&] { parse(records(100, 64, plain) + "abc"); }), HasSubstr("cut short within record 101"));
  for (const std::size_t bytes : {72, 128, 232})
    EXPECT_THAT(error_of([&] { parse(records(96, bytes, plain)); }), HasSubstr("another size"));
}

TEST(TextFormats, EachWriterRoundTripsAndIsToldByContent) {
  for (const TextWriter& writer : text_writers()) {
    for (u64 seed = 0; seed < 50; ++seed) {
      Random random(seed);
      References references;
      std::string text;
      for (u64 count = 1 + random.below(40); count > 0; --count) {
        const auto size = static_cast<u16>(writer.keeps_sizes ? 1 + random.below(random.pick<u64>({16, 0xffff})) : 1);
        references.push_back({VirtualAddress{std::min(random.next() >> random.below(64), ~u64{0xffff})}, 0, size,
                              static_cast<AccessKind>(random.below(3))});
        writer.append(references.back(), text);
      }
      ASSERT_EQ(parse(text), references) << writer.name << "\n" << text;
    }
  }
}

TEST(Mmt, AFileOfVersionOneStillReads) {
  const auto source = open_trace(source_file("tb/verify/tests/support/version1.mmt"));
  std::vector<TraceEvent> events;
  std::map<u32, References> references;
  for (Batch batch; source->read(batch);) {
    events.insert(events.end(), batch.events.begin(), batch.events.end());
    references[raw(batch.process)] = references[raw(batch.process)] + batch.references;
  }
  EXPECT_EQ(references[0],
            (References{fetch(0x400000, 4), fetch(0x400004, 4), by_thread(5, load(0x401008, 8)), store(0x401000, 2)}));
  EXPECT_EQ(references[1], References{load(0xffffffffff600000, 1)});
  ASSERT_EQ(events.size(), 7);
  for (std::size_t index = 0; index < events.size(); ++index)
    EXPECT_EQ(raw(events[index].kind), (std::array{0, 2, 6, 3, 1, 4, 5}.at(index)));
  const TraceEvent& map = events[0];
  EXPECT_EQ(std::tuple(map.start.value, map.length, map.offset, map.name, map.shared),
            std::tuple(0x400000, 0x2000, 0x3000, "libc", true));
  EXPECT_EQ(std::tuple(map.protection, map.backing, events[2].advice, events[3].child),
            std::tuple(PageFlags::protection, Backing::file, Advice::random, ProcessId{1}));
}

TEST(TraceProfile, TheWorkingSetIsTheMeanOverEveryWindow) {
  Random random(1);
  References references;
  for (int count = 0; count < 300; ++count) references.push_back(load(random.below(1 + random.below(40)) * page));
  TraceProfile profile{PageSize{}};
  profile.add(batch_of(references));
  for (const std::size_t window : {1, 4, 64, 256}) {
    u64 total = 0;
    for (std::size_t end = 1; end <= references.size(); ++end) {
      std::set<u64> pages;
      for (std::size_t index = end - std::min(end, window); index < end; ++index)
        pages.insert(references[index].address.value);
      total += pages.size();
    }
    EXPECT_DOUBLE_EQ(profile.working_set(window), ratio(total, references.size()));
  }
}

TEST(TraceProfile, GivesFootprintsAndRegions) {
  TraceProfile profile{PageSize{}};
  profile.add(batch_of({load(0), load(page), load(page), load(bit(21)), load(bit(21) + 17 * page)},
                       {map_file("text", 0, 4 * page, false)}));
  EXPECT_EQ(profile.pages_of(PageSize::from_shift(16)), 3);
  EXPECT_EQ(profile.pages_of(PageSize::from_shift(21)), 2);
  const std::vector<CountedRange> regions = profile.regions();
  ASSERT_EQ(regions.size(), 2);
  EXPECT_EQ(std::tuple(regions[0].name, regions[0].pages, regions[0].count), std::tuple("text", 2, 3));
  EXPECT_EQ(regions[1].bytes, 18 * page);
}

TEST(Fuzz, EverySeedIsReadAndEveryFindingIsReadOrRefused) {
  for (const fuzz::Target& target : fuzz::targets()) {
    u64 seeds = 0;
    for (const auto& file :
         host::fs::directory_iterator(source_file("tb/verify/fuzz/corpus/" + std::string(target.name)))) {
      const bool was_read = fuzz::run(target, host::read_file(file));
      if (file.path().stem() == "seed") seeds += was_read ? 1 : 0;
    }
    EXPECT_GT(seeds, 0) << target.name;
  }
}

}  // namespace
}  // namespace mmusim::test
