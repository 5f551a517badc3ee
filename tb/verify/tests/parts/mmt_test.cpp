#include <soak/random_workload.h>
#include <support/basics.h>

#include <mmusim/trace/mmt/format.h>
#include <mmusim/trace/remap.h>

#include <rapidcheck/gtest.h>

namespace mmusim::test {

RC_GTEST_PROP(Mmt, RoundTripsAnyReferences, (const std::vector<std::tuple<u64, u32, u16, u8>>& fields)) {
  References references;
  for (const auto& [address, thread, size, kind] : fields) {
    const auto bytes = std::max<u16>(size, 1);
    references.push_back(
        {VirtualAddress{std::min(address, 0 - u64{bytes})}, thread, bytes, static_cast<AccessKind>(kind % 3)});
  }
  RC_ASSERT(parse(soak::as_mmt({batch_of(references)})) == references);
}

TEST(Mmt, RoundTripsAcrossFullBlocksAndManyShapes) {
  References references = sweep(AccessKind::fetch, 1000, 300);
  for (u16 size = 1; size < 1000; ++size) references.push_back(store(size, size));
  EXPECT_TRUE(parse(soak::as_mmt({batch_of(references)})) == references);
}

TEST(Mmt, KeepsEventsInTheirPlace) {
  TraceEvent map = map_file("lib.so", 0x7000, 0x2000, true);
  map.offset = 0x3000;
  map.advice = Advice::sequential;
  const auto source = open_trace(open_bytes(soak::as_mmt({batch_of({load(1)}), batch_of({load(2)}, {map}, 5)}), "t"));
  Batch batch;
  ASSERT_TRUE(source->read(batch) && source->read(batch));
  const TraceEvent got = batch.events.at(0);
  EXPECT_EQ(std::tie(got.kind, got.start, got.length, got.protection, got.backing, got.shared, got.advice, got.offset,
                     got.name),
            std::tie(map.kind, map.start, map.length, map.protection, map.backing, map.shared, map.advice, map.offset,
                     map.name));
  EXPECT_EQ(batch.process, ProcessId{5});
  EXPECT_EQ(read_all(*source), References{load(2)});
}

TEST(Mmt, RefusesAMoveOntoItself) {
  const auto written = [](u64 destination) {
    return soak::as_mmt({batch_of({}, {move_of(2 * page, 2 * page, destination)})});
  };
  for (const u64 clear : {0, 4}) EXPECT_NO_THROW(parse(written(clear * page)));
  for (const u64 overlapping : {1, 2, 3}) EXPECT_THROW(written(overlapping * page), InputError);
}

TEST(Mmt, RefusesEveryCutAndEveryFlippedByte) {
  const std::string bytes = soak::as_mmt({batch_of(sweep(AccessKind::load, 9), {call(TraceEventKind::map, 0, page)})});
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string flipped = bytes;
    flipped[at] ^= 0x10;
    EXPECT_THROW(parse(flipped), InputError) << at;
    EXPECT_THROW(parse(bytes.substr(0, at)), InputError) << at;
  }
  EXPECT_THAT(error_of([&] { parse(bytes + bytes); }), HasSubstr("follows the end"));
}

TEST(Mmt, NamesANewerVersion) {
  mmt::FileHeader header{mmt::load<u64>(mmt::magic.data()), mmt::version + 1, 0};
  header.checksum = mmt::header_checksum(header);
  EXPECT_THAT(error_of([&] { parse(std::string(mmt::bytes_of(header))); }),
              HasSubstr("version " + std::to_string(mmt::version + 1)));
}

RC_GTEST_PROP(Remap, IsOneToOneCanonicalAndClearOfTheKernel, (const std::set<u64>& addresses)) {
  AddressRemap remap({48, true, {}, 64 * page}, "t");
  std::set<u64> moved;
  for (const u64 address : addresses) {
    const u64 result = remap(VirtualAddress{address}).value;
    RC_ASSERT(result == sign_extend(result, 48) && result < 0 - 64 * page && result % page == address % page);
    RC_ASSERT(address >= bit(47) || result == address);
    moved.insert(result);
  }
  RC_ASSERT(moved.size() == addresses.size());
}

TEST(Remap, MovesAChunkWhosePlaceWasGivenAway) {
  AddressRemap remap({32, false, {}, 64 * page}, "t");
  const VirtualAddress displaced = remap(VirtualAddress{0xfffff000});
  EXPECT_NE(remap(displaced), displaced);
  EXPECT_EQ(remap(VirtualAddress{0x90000000}).value, 0x90000000);
}

TEST(Remap, OffersToFoldATraceThatDoesNotFit) {
  RemapConfig config{32, false, {}, 0};
  EXPECT_THAT(error_of([&] { AddressRemap(config, "t")(VirtualAddress{bit(36)}); }), HasSubstr("paging.fold=true"));
  config.fold = true;
  EXPECT_EQ(AddressRemap(config, "t")(VirtualAddress{bit(36) + 0x1234}).value, 0x1234);
}

}  // namespace mmusim::test
