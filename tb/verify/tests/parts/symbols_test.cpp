// Symbols and owned ranges on their way through .mmt files, and the maps that hold them.
#include <soak/trial.h>
#include <support/basics.h>

#include <mmusim/analysis/miss_samples.h>
#include <mmusim/trace/threads/stretch.h>

#include <numeric>

namespace mmusim::test {
namespace {

struct Symbolic {
  TraceSymbols symbols;
  std::vector<std::tuple<u64, u32, u64, u64>> owned;  ///< The reference in the whole trace, the owner, and the range.
};

Symbolic symbols_in(TraceSource& source) {
  Symbolic all;
  u64 before = 0;
  for (Batch batch; source.read(batch); before += batch.references.size()) {
    if (batch.symbols) all.symbols.add(*batch.symbols);
    for (const OwnedRange& range : batch.owned)
      all.owned.emplace_back(before + range.reference, range.owner, range.start.value, range.bytes);
  }
  return all;
}

Symbolic symbols_in(std::unique_ptr<ByteStream> file, bool is_asked_for = true) {
  ReadOptions options;
  options.symbols = is_asked_for;
  return symbols_in(*open_trace(std::move(file), options));
}

TEST(RangeMap, AgreesWithAnArrayUpToTheLastAddress) {
  constexpr u64 span = 64;
  Random random(1);
  RangeMap<u64> map;
  std::array<u64, span> flat{};
  for (u64 value = 1; value < 2000; ++value) {
    const u64 start = random.below(span);
    const u64 bytes = random.below(20);
    const bool erases = random.chance(0.3);
    std::fill(flat.begin() + start, flat.begin() + std::min(span, start + bytes), erases ? 0 : value);
    map.erase(start - span, erases ? bytes : 0);
    map.assign(start - span, erases ? 0 : bytes, value);
    for (u64 at = 0; at < span; ++at) {
      const auto [found, last] = map.stretch_from(at - span);
      ASSERT_EQ(found != nullptr ? *found : 0, flat.at(at));
      ASSERT_EQ(flat.at(last + span), flat.at(at));
    }
  }
}

TEST(MmtSymbols, OwnedRangesKeepTheirReferencesAcrossBlocks) {
  std::vector<Batch> trace(20, batch_of(sweep(AccessKind::load, 15'000)));
  Random random(1);
  for (Batch& batch : trace) {
    // So many that one block of references needs several of ranges.
    for (u32 reference = 0; reference < batch.references.size(); reference += static_cast<u32>(random.below(3)))
      batch.owned.push_back({reference, reference % 7, VirtualAddress{random.next()}, random.below(100)});
  }
  MemorySource original(trace);
  const std::string bytes = soak::as_mmt(trace);
  EXPECT_TRUE(symbols_in(open_bytes(bytes, "t")).owned == symbols_in(original).owned);
  EXPECT_TRUE(symbols_in(open_bytes(bytes, "t"), false).owned.empty());
}

TEST(MmtSymbols, VersionFourOpens) {
  const Symbolic stored = symbols_in(open_file(source_file("tb/verify/tests/support/version4.mmt")));
  const SourcePlace place = stored.symbols.place_of("a.out", 0x1008);
  EXPECT_EQ(std::tie(place.function, place.file, place.line), std::tuple("main", "src/a.c", 5));
  EXPECT_EQ(stored.symbols.place_of("a.out", 0x100c).function, "");
  EXPECT_EQ(stored.symbols.owner(7)->name, "malloc");
  EXPECT_EQ(stored.symbols.owner(7)->place.line, 4);
  EXPECT_THAT(stored.owned, ElementsAre(std::tuple(0, 7, 0x5000, 64), std::tuple(1, 7, 0x4000, 32)));
}

TEST(Stretches, AnOwnedRangeGoesWithItsReference) {
  Batch batch = batch_of({by_thread(1, load(0)), by_thread(2, load(0)), by_thread(1, load(0))});
  batch.owned = {{1, 10, {}, 1}, {2, 20, {}, 1}};
  const std::vector<Batch> parts = detail::split_by_thread(batch);
  EXPECT_EQ(std::pair(parts[0].owned.at(0).reference, parts[0].owned[0].owner), std::pair(1U, 20U));
  EXPECT_EQ(std::pair(parts[1].owned.at(0).reference, parts[1].owned[0].owner), std::pair(0U, 10U));
}

TEST(MissMap, IsExactForFewMisses) {
  MissSamples samples;
  for (u64 reference = 0; reference < 1000; ++reference)
    samples.add({}, VirtualAddress{reference / 500 * bit(30)}, reference);
  const MissMap map = samples.map({});
  std::vector<u64> early(100);
  std::fill_n(early.begin(), 50, 10);
  ASSERT_EQ(map.rows.size(), 2);
  EXPECT_EQ(map.rows[0].misses, early);
  EXPECT_EQ(map.rows[1].misses, std::vector<u64>(early.rbegin(), early.rend()));
}

TEST(MissMap, SamplesEveryPageOfALoopAlike) {
  constexpr u64 pages = 32;
  constexpr u64 laps = 40'000;
  MissSamples samples;
  for (u64 reference = 0; reference < pages * laps; ++reference)
    samples.add({}, VirtualAddress{reference % pages * page}, reference);
  const MissMap map = samples.map({});
  ASSERT_EQ(map.rows.size(), pages);
  // A page has at least 256 samples, so a quarter is four standard deviations.
  for (const MissMap::Row& row : map.rows)
    EXPECT_NEAR(std::accumulate(row.misses.begin(), row.misses.end(), 0.0), laps, laps / 4.0);
}

}  // namespace
}  // namespace mmusim::test
