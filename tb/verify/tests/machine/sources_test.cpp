// Misses traced to their instructions and their data, on traces whose every miss can be counted by hand.
#include <support/machine.h>

#include <mmusim/policy/policy.h>

namespace mmusim::test {
namespace {

constexpr u64 code = 0x400000;
constexpr u64 data = 0x40000000;

/// The instruction at `offset` of the program loads each of these pages in turn.
References loop_at(u64 offset, u64 start, u64 pages, u64 laps) {
  References references;
  for (const Reference& access : sweep(AccessKind::load, pages, laps, start))
    references.insert(references.end(), {fetch(code + offset), access});
  return references;
}

/// Bytes 0 to 15 of its code are lines 1 and 2 of `first`, and the next 16 are `second`. It has two owners.
Batch program_with(References references, std::vector<OwnedRange> owned, u64 data_bytes = bit(26)) {
  TraceEvent text = map_file("prog", code, page, false);
  text.protection = PageFlags::read | PageFlags::execute;
  text.offset = page;
  Batch batch = batch_of(std::move(references), {text, call(TraceEventKind::map, data, data_bytes)});
  batch.symbols = std::make_shared<NewSymbols>(NewSymbols{
      {{{"prog", "first", "a.c"}, {{page, 8, 1}, {page + 8, 8, 2}}}, {{"prog", "second", "b.c"}, {{page + 16, 16, 9}}}},
      {{0, OwnerKind::allocation, "malloc", {"prog", "main", "a.c", 7}},
       {1, OwnerKind::variable, "table", {"prog", {}, {}}}}});
  batch.owned = std::move(owned);
  return batch;
}

/// Each row as its name, any line, and its count of `field`.
std::vector<std::string> rows_of(const Result& result, const char* key, const char* field = "misses") {
  std::vector<std::string> rows;
  for (const Json& row : result.json[key]) {
    const std::string line = row.at("line").is_null() ? "" : ":" + row["line"].dump();
    rows.push_back(plain_text(row["name"]) + line + " " + find_path(row, field)->dump());
  }
  return rows;
}

TEST(Sources, EachMissGoesToItsFunctionLineAndOwner) {
  // Each loop is longer than the TLB, so every load misses. The code misses once.
  const Batch program =
      program_with(loop_at(0, data, 100, 3) + loop_at(8, data, 100, 2) + loop_at(20, data + 200 * page, 70, 2) +
                       loop_at(40, data + 400 * page, 5, 1),
                   {{0, 0, VirtualAddress{data}, 100 * page}, {0, 1, VirtualAddress{data + 200 * page}, 70 * page}});
  const Result result = run(machine("textbook"), Traces{{program}});
  EXPECT_THAT(rows_of(result, "hot_functions"), ElementsAre("first 501", "second 140", "prog+0x1028 5"));
  EXPECT_THAT(rows_of(result, "hot_lines"), ElementsAre("first:1 301", "first:2 200", "second:9 140", "prog+0x1028 5"));
  EXPECT_THAT(rows_of(result, "hot_data"),
              ElementsAre("malloc:7 500", "table 140", "[anonymous at 0x40000000] 5", "prog 1"));
  EXPECT_THAT(rows_of(result, "hot_functions", "faults"), ElementsAre("first 101", "second 70", "prog+0x1028 5"));
  EXPECT_EQ(result["attributed.translation_cycles"], result["translation_cycles"]);
}

TEST(Sources, MemoryChangesHandsAtItsReferenceAndAChildInheritsIt) {
  Batch parent = program_with(loop_at(0, data, 100, 2), {{0, 0, VirtualAddress{data}, 100 * page},
                                                         {2 * 130, 1, VirtualAddress{data}, 100 * page}});
  const Traces traces{{parent, batch_of({}, {fork_of(1)}), batch_of(loop_at(16, data, 100, 1), {}, 1)}};
  EXPECT_THAT(rows_of(run(machine("textbook"), traces), "hot_data"),
              ElementsAre("table 170", "malloc:7 130", "prog 2"));
}

TEST(Sources, TheWarmUpIsLeftOut) {
  RunOptions options;
  options.warmup = 2 * 100;
  const Result result = run(machine("textbook"),
                            Traces{{program_with(loop_at(0, data, 100, 1) + loop_at(16, data, 100, 1), {})}}, options);
  EXPECT_THAT(rows_of(result, "hot_functions"), ElementsAre("second 100"));
}

TEST(Sources, ASoftwareRefillCountsAsAWalk) {
  const Settings software = machine("textbook", "walker.kind=software os.preload=true");
  const Result result = run(software, Traces{{program_with(loop_at(0, data, 100, 3), {})}});
  EXPECT_EQ(result["attributed.walk_cycles"], result["breakdown.refill"]);
}

TEST(Sources, TheEstimateOfHugePagesIsWhatARunWithThemMeasures) {
  // Random loads over four times as many huge pages as the TLB has entries.
  constexpr u64 bytes = 64 * bit(21);
  Random random(1);
  References references;
  for (int step = 0; step < 20'000; ++step)
    references.insert(references.end(), {fetch(code), load(data + random.below(bytes))});
  const Traces traces{{program_with(references, {}, bytes)}};
  const Result small = run(machine("textbook", "tlb.entries=16"), traces, {});
  const Result with_huge = run(machine("textbook", "tlb.entries=16 os.huge_pages=always"), traces, {});
  const auto saved = static_cast<double>(small["tlb.misses"] - with_huge["tlb.misses"]);
  const auto estimate = static_cast<double>(small["attributed.huge_pages.misses_saved"]);
  // A quarter would hit, with a standard deviation of 61.
  EXPECT_NEAR(estimate, 20'000 / 4.0, 4 * 61);
  // The real TLB loses one entry to the code, and all of them whenever a huge page is made.
  EXPECT_NEAR(saved, estimate, estimate / 10);
  EXPECT_EQ(small["attributed.huge_pages.faults_saved"], small["os.page_faults"] - with_huge["os.page_faults"]);
  EXPECT_EQ(with_huge["attributed.huge_pages.misses_saved"], 0);
}

TEST(Seeds, MatterOnlyToTheMachinesThatSaySo) {
  RunOptions other;
  other.seed = 2;
  const References references = sweep(AccessKind::load, 40, 5) + sweep(AccessKind::store, 25, 5);
  std::vector<std::string> variants{"tlb.policy=random tlb.entries=16 os.frames=64", "tlb.policy=plru tlb.entries=16"};
  for (const PolicyKind& policy : policy_kinds()) variants.push_back("os.policy=" + policy.name);
  for (const std::string& keys : variants) {
    const Settings settings = machine("textbook", "os.frames=24 " + keys);
    const bool differs =
        !soak::differences(run(settings, references, {}).json, run(settings, references, other).json).empty();
    EXPECT_EQ(depends_on_seed(settings.build()), differs) << keys;
  }
}

}  // namespace
}  // namespace mmusim::test
