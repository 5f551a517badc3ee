#include <host/process.h>
#include <support/basics.h>

#include <mmusim/base/random.h>
#include <mmusim/trace/read_ahead.h>
#include <mmusim/trace/text/lackey_simd.h>

#include <fmt/format.h>

namespace mmusim::test {

TEST(Lackey, ModifyIsOneStore) {
  EXPECT_EQ(parse("I  0401ab70,3\n L 1ffefffff8,8\n S 10,16\n M 20,4\n"),
            (References{fetch(0x401ab70, 3), load(0x1ffefffff8, 8), store(0x10, 16), store(0x20, 4)}));
}

TEST(Lackey, SkipsAndCountsOtherOutput) {
  const auto source =
      open_trace(open_bytes("==7== start\nI  04001000,3\nI am done\nI have 3\nsum: I  04001003,2\n", "t"));
  EXPECT_EQ(read_all(*source), (References{fetch(0x4001000, 3), fetch(0x4001003, 2)}));
  EXPECT_EQ(source->status().other_lines, 3);
}

TEST(Lackey, ADamagedRecordNamesItsLine) {
  for (const char* line : {" L 2g,1", " L 0401ab70", " L 10,0", " L 10,70000", " L ffffffffffffffff,2",
                           " L 10000000000000000,1", " S 1ffe fff8,8", " S 1ffefff8,8 junk"}) {
    EXPECT_THAT(error_of([&] { parse(fmt::format(" L 10,1\n\n{}\n", line)); }), HasSubstr("t:3: ")) << line;
  }
}

TEST(Lackey, TheQuickPathAgreesWithThePlainOneOnMutatedLines) {
  Random random(1);
  const auto plain = make_lackey_parser({}, {});
  u64 taken = 0;
  for (int round = 0; round < 20000; ++round) {
    std::string line = fmt::format("{} {:08x},{}", random.pick({"I ", " L", " S", " M"}),
                                   random.next() >> random.below(64), random.below(130));
    if (random.chance(0.5))
      line[random.below(line.size())] = random.pick({'0', 'g', ',', ' ', 'A', '/', ':', '`', '\r', '\xe1'});
    References one(1);
    if (parse_lackey_run(line + "\n" + std::string(200, 'x'), one).lines == 0) continue;
    ++taken;
    ASSERT_EQ(plain->parse(line)[0], one[0]) << line;
  }
#ifdef __SSE2__
  EXPECT_GT(taken, 6000);
#endif
}

TEST(Lackey, LineNumbersHoldAcrossManyBuffers) {
  std::string text;
  for (int line = 0; line < 100'000; ++line) text += "I  0401ab70,3\n";
  EXPECT_THAT(error_of([&] { parse(text + " L 2g,1\n" + text); }), HasSubstr("t:100001:"));
}

TEST(AccessTrace, ReadsTheSameHoweverItIsSaved) {
  for (const char* text : {"0041f7a0 R\n13f5e2c0 W\n", "R 0x41F7A0\r\nw 0x13F5E2C0", "41f7a0\tread\r13f5e2c0\twrite\r",
                           "\xef\xbb\xbfMy trace\nAddress;Access\n\n\"0x41f7a0\";r # first\n;\n0x13f5e2c0;W\n"}) {
    EXPECT_EQ(parse(text), (References{load(0x41f7a0), store(0x13f5e2c0)})) << text;
  }
}

TEST(AccessTrace, ADamagedFirstRecordIsNotTakenForATitle) {
  for (const char* text : {"c000l000 R\nffffe000 W\n", "Q 0x1000\nR 0x2000\n"})
    EXPECT_THAT(error_of([&] { parse(text); }), HasSubstr("t:1:")) << text;
  EXPECT_THAT(error_of([] { parse("ffa0\n4096\n", "pages"); }), HasSubstr("t:1:"));
}

TEST(AccessTrace, ReadsUtf16) {
  std::string wide = "\xff\xfe";
  for (const char letter : std::string("0xa0 W\r\n")) wide += {letter, '\0'};
  EXPECT_EQ(parse(wide), References{store(0xa0)});
  EXPECT_THAT(error_of([&] { parse(wide + "x"); }), HasSubstr("cut short"));
  EXPECT_THAT(error_of([&] { parse(wide.substr(2)); }), HasSubstr("byte-order mark"));
}

TEST(AccessTrace, AsksWhenTheBaseIsUnclear) {
  EXPECT_THAT(error_of([] { parse("4096 R\n"); }), HasSubstr("--format decimal"));
  EXPECT_EQ(parse("4096 R\n", "decimal"), References{load(4096)});
  EXPECT_EQ(parse("4096 R\n", "hex"), References{load(0x4096)});
}

TEST(BareNumbers, NeedAFormat) {
  EXPECT_THAT(error_of([] { parse("12\n13\n"); }), HasSubstr("--format pages"));
  EXPECT_EQ(parse("12\n*\n13 \n", "pages"), (References{load(12 * page), load(13 * page)}));
  EXPECT_EQ(parse("12\n", "hex"), References{load(0x12)});
  EXPECT_THAT(error_of([] { parse("12\n1f\n", "decimal"); }), HasSubstr("t:2:"));
}

TEST(TextTrace, SkipBadCountsAndGoesOn) {
  ReadOptions options;
  options.skip_bad = true;
  const auto source = open_trace(open_bytes("0xa R\n0xzz R\nnoise\n0xb W\n", "t"), options);
  EXPECT_EQ(read_all(*source).size(), 2);
  EXPECT_EQ(source->status().bad_records, 2);
}

TEST(TextTrace, RefusesAnEndlessLine) {
  EXPECT_THAT(error_of([] { parse("0xa R\n" + std::string(bit(21), '1')); }), HasSubstr("t:2: this line is longer"));
}

class Archive : public testing::TestWithParam<const char*> {
 protected:
  static std::string packed(const std::string& text) { return host::run({GetParam(), "-c"}, text).output; }
};

TEST_P(Archive, ReadsSeveralMembersInARow) {
  EXPECT_EQ(parse(packed("0xa R\n") + packed("0xb W\n")), (References{load(0xa), store(0xb)}));
}

TEST_P(Archive, IsRefusedWhenCutOrDamaged) {
  std::string bytes = packed("0xa R\n0xb W\n");
  for (std::size_t length = 6; length < bytes.size(); ++length) {
    EXPECT_THAT(error_of([&] { parse(bytes.substr(0, length)); }), HasSubstr("cut short")) << length;
  }
  // In lz4 only the last four bytes are the checksum.
  bytes[bytes.size() - (std::string_view(GetParam()) == "lz4" ? 2 : 6)] ^= 1;
  EXPECT_THAT(error_of([&] { parse(bytes); }), HasSubstr("damaged"));
}

INSTANTIATE_TEST_SUITE_P(Each, Archive, testing::Values("gzip", "xz", "zstd", "bzip2", "lz4"));

TEST(ReadAhead, DeliversAllThatCameBeforeAnError) {
  std::string text;
  for (u64 line = 0; line < 20 * Batch::capacity; ++line) text += fmt::format(" L {:08x},1\n", line);
  const auto source = read_ahead(open_trace(open_bytes(text + " L 10,1\n L 2g,1\n", "t")));
  Batch batch;
  for (u64 index = 0; index < 20; ++index) {
    ASSERT_TRUE(source->read(batch));
    EXPECT_EQ(batch.references[0], load(index * Batch::capacity));
  }
  EXPECT_THROW(source->read(batch), InputError);
}

}  // namespace mmusim::test
