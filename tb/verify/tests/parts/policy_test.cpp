// Each page-replacement policy on a worked example, and the laws that hold among them.
#include <explore/pages.h>
#include <explore/reference_string.h>
#include <support/basics.h>

#include <mmusim/analysis/replay.h>
#include <mmusim/base/random.h>
#include <mmusim/base/text.h>

#include <rapidcheck/gtest.h>

#include <numeric>

namespace mmusim::test {
namespace {

/// Small constants, so that short examples reach them.
PolicyConfig scaled_down(const std::string& policy) {
  PolicyConfig config;
  config.name = policy;
  config.window = 1;
  config.cluster = 2;
  config.spt_gap = 2;
  config.spt_old = 6;
  config.spt_very_old = 9;
  return config;
}

struct Played {
  std::string victims;
  ReplayCounts counts;
  std::vector<Replay::Frame> frames;
};

/// `script` is a reference string in which a bar is a tick.
Played play(PolicyConfig config, u64 frames, const std::string& script) {
  PageStream pages{PageSize{}, PageHolder::frames};
  std::vector<PageUse> uses;
  std::multiset<std::size_t> ticks;
  for (const std::string& word : split(script, " ")) {
    if (word == "|") ticks.insert(uses.size());
    if (word != "|") uses.push_back(pages.uses({}, explore::parse_reference_string(word, {}).batches[0].references)[0]);
  }
  config.future = future_of(uses);
  Replay replay(config, frames, pages.index());
  std::vector<std::string> victims;
  for (std::size_t index = 0; index <= uses.size(); ++index) {
    for (std::size_t tick = 0; tick < ticks.count(index); ++tick) replay.tick();
    const std::vector<Replay::Frame> before = replay.frame_table();
    replay.run(Span<const PageUse>(uses).from(index).first(1));
    for (std::size_t slot = 0; slot < before.size(); ++slot) {
      if (replay.frame_table()[slot].page != before[slot].page)
        victims.push_back(std::to_string(raw(pages.index().keys()[*before[slot].page].page)));
    }
  }
  return {join(victims, " "), replay.counts(), replay.frame_table()};
}

struct Example {
  const char* policy;
  const char* relative;
  u64 frames;
  const char* script;
  const char* victims;
  const char* relatives_victims;
  const char* why;
};

constexpr std::array examples{
    Example{"opt", "lru", 3, "1 2 3 4 1 2", "3", "1 2 3", "3 is never used again"},
    Example{"lru", "fifo", 3, "1 2 3 1 4", "2", "1", "1 came first, but was used since"},
    Example{"lfu", "lru", 3, "1 1 2 3 4", "2", "1", "1 has two uses"},
    Example{"mfu", "lfu", 3, "1 2 2 3 4", "2", "1", "2 has the most uses"},
    Example{"mru", "lru", 3, "1 2 3 4", "3", "1", "3 was used last"},
    Example{"arc", "lru", 3, "1 1 2 3 4 2 3", "2 3 1", "1",
            "1 was used twice, and is spared until two ghost hits move the target"},
    Example{"atlas", "lru", 2, "1 2 | 1 | 1 | 1 | 2 | 3", "2", "1",
            "2 was idle for four ticks, and is expected to be again"},
    Example{"atlas", "mru", 2, "1 2 | 2 | 2 | 3", "1", "2", "1 has been idle for longer than it ever was"},
    Example{"clock", "fifo", 3, "1 2 3 4 2 5", "1 3", "1 2", "2 has its bit set again"},
    Example{"second_chance", "fifo", 3, "1 2 3 4 2 5", "1 3", "1 2", "2 goes to the back"},
    Example{"dirty_clock", "clock", 3, "1w 2 3 4", "2", "1", "1 is dirty"},
    Example{"nbit_clock", "clock", 4, "1 2 3 4 5 2 7 3 6 7 1 8", "1 3 4 2 5 3", "1 3 4 2 5 7",
            "7 was used a lap later than 3"},
    Example{"nru", "dirty_clock", 2, "1 2w | 1 3", "2", "1", "unused and dirty is lower than used and clean"},
    Example{"aging", "lru", 2, "1 2 | 1 | 1 2 | 3", "2", "1", "101 is less than 111"},
    Example{"working_set", "aging", 3, "1 2 3 | 1 3 | 3 | 3 | 4", "1", "2",
            "1 and 2 are both outside the window, and 1 is first"},
    Example{"wsclock", "working_set", 3, "1 2w 3 4 | | 5", "1 3", "1 4", "2 is old but dirty, so it is only cleaned"},
    Example{"sieve", "clock", 3, "1 2 3 2 4 5", "1 3", "1 2", "only 2 was used after its load"},
    Example{"two_handed", "clock", 4, "1 2 3 4 5", "2", "1", "the front hand starts ahead of 1"},
    Example{"mach", "second_chance", 3, "1 2 3 4 2 5 6", "1 3 4", "1 3 2", "2 rejoins the active queue behind 4"},
    Example{"cluster_lru", "lru", 4, "1 2 3 4 | 1 2 | 1 | 5", "2", "3", "3 lies outside the first cluster"},
    Example{"spt", "lru", 3, "1 | 1 | 1 | 1 2 3 | 3 | 3 | 3 | 4", "2", "1", "2 was transient"},
    Example{"spt", "lru", 3, "1 | | | 1 | 2 | | | | | | 1 | 1 2 | | | 3 4", "2", "1",
            "1 and 2 are periodic, and 2 is due later"},
    Example{"spt", "lru", 5, "9 1 2 3 4 | | 7", "4", "9", "4 is the end of a sequence of faults"},
    Example{"spt", "mru", 2, "1 | 1 | 1 | | | | | | 2 | | | | 3", "1", "2",
            "a very old page goes before a transient one"},
};

TEST(Policies, EachChoosesAsWorkedOutAndUnlikeItsRelative) {
  for (const Example& example : examples) {
    EXPECT_EQ(play(scaled_down(example.policy), example.frames, example.script).victims, example.victims)
        << example.policy << ": " << example.why;
    EXPECT_EQ(play(scaled_down(example.relative), example.frames, example.script).victims, example.relatives_victims)
        << example.relative << " beside " << example.policy;
  }
}

/// The share of 2,000 seeds for which `holds`.
double chance_that(const std::string& policy, u64 frames, const std::string& script,
                   const std::function<bool(const Played&)>& holds) {
  PolicyConfig config = scaled_down(policy);
  u64 held = 0;
  for (config.seed = 1; config.seed <= 2000; ++config.seed) held += holds(play(config, frames, script)) ? 1 : 0;
  return ratio(held, 2000);
}

TEST(Policies, RandomMatchesOptOnTheTextbookExampleFourTimesInNine) {
  EXPECT_NEAR(
      chance_that("random", 3, "0 1 2 0 1 3 0 3 1 2 1", [](const Played& played) { return played.counts.faults == 5; }),
      4.0 / 9, 0.035);
}

TEST(Policies, RandomClockFavoursAPageJustLoadedAndRandomDoesNot) {
  // The survivor of the first fault has its bit clear half the time. Then the new page goes 1 time in 4, and otherwise
  // 1 in 2.
  const auto takes_the_new_page = [](const Played& played) { return played.victims.back() == '3'; };
  EXPECT_NEAR(chance_that("random_clock", 2, "1 2 3 4", takes_the_new_page), 0.5 * 0.25 + 0.5 * 0.5, 0.035);
  EXPECT_NEAR(chance_that("random", 2, "1 2 3 4", takes_the_new_page), 0.5, 0.035);
}

TEST(Policies, WsClockWritesAnOldDirtyPageWithoutEvictingIt) {
  EXPECT_EQ(play(scaled_down("wsclock"), 3, "1 2w 3 4 | | 5 2").counts.writebacks, 1);
  EXPECT_EQ(play(scaled_down("wsclock"), 3, "1 2w 3 4 | | 5 2").counts.faults, 5);
}

TEST(Policies, TheTwoHandsTurnOnlyWhenMemoryIsShortAndATouchReclaims) {
  PolicyConfig config = scaled_down("two_handed");
  config.scan_ticks = 1;
  EXPECT_EQ(play(config, 16, "1 2 3 4 5 6 7 8 | | | | 1 2 3 4 5 6 7 8").counts.reclaims, 0);
  // With none of 8 frames free, the hands are two apart and move two a tick. The second tick finds page 3 unused.
  EXPECT_EQ(play(config, 8, "1 2 3 4 5 6 7 8 | 3").counts.reclaims, 0);
  const Played played = play(config, 8, "1 2 3 4 5 6 7 8 | | 3");
  EXPECT_EQ(played.counts.reclaims, 1);
  EXPECT_EQ(played.counts.faults, 8);
}

TEST(Policies, AHistoryOutlivesEviction) {
  // 1 and 3 were last used in the same epoch, and 1 was loaded first. But 1 was also used before it was evicted.
  EXPECT_EQ(play(scaled_down("cluster_lru"), 2, "1 | 2 | 4 | 1 3 | 5").victims, "1 2 4 3");
}

Json replay_all(const std::vector<u8>& script, const std::vector<std::string>& policies, const std::vector<u64>& frames,
                unsigned clock_bits = 2) {
  References references;
  for (const u8 use : script) references.push_back(use % 3 == 0 ? store(use % 13 * page) : load(use % 13 * page));
  MemorySource source({batch_of(references)});
  explore::PagesRequest request;
  request.policies = policies;
  request.frames = frames;
  request.parameters = scaled_down("");
  request.parameters.clock_bits = clock_bits;
  request.tick = 3;
  request.interval = 37;
  return explore::replay_pages(source, request);
}

rc::Gen<std::vector<u8>> scripts() {
  return rc::gen::container<std::vector<u8>>(150, rc::gen::resize(100, rc::gen::arbitrary<u8>()));
}

/// Belady's rule, with a search of the future at each fault.
u64 optimal_faults(const std::vector<u8>& script, u64 frames) {
  std::vector<int> resident;
  u64 faults = 0;
  for (auto now = script.begin(); now != script.end(); ++now) {
    if (std::count(resident.begin(), resident.end(), *now % 13) > 0) continue;
    ++faults;
    const auto next_use = [&](int number) {
      return std::find_if(now, script.end(), [&](u8 use) { return use % 13 == number; });
    };
    if (resident.size() == frames)
      resident.erase(
          std::max_element(resident.begin(), resident.end(), [&](int a, int b) { return next_use(a) < next_use(b); }));
    resident.push_back(*now % 13);
  }
  return faults;
}

RC_GTEST_PROP(Policies, OptIsBeladysAndNoneBeatsIt, ()) {
  const std::vector<u8> script = *scripts();
  const u64 frames = *rc::gen::inRange<u64>(1, 12);
  const u64 optimum = optimal_faults(script, frames);
  const Json replayed = replay_all(script, names_in(policy_kinds()), {frames});
  for (const Json& result : replayed["results"]) {
    RC_ASSERT(result["opt_faults"].get<u64>() == optimum);
    RC_ASSERT(result["faults"].get<u64>() >= optimum);
  }
}

RC_GTEST_PROP(Policies, StackAlgorithmsNeverFaultMoreWithMoreFrames, ()) {
  RC_ASSERT(
      replay_all(*scripts(), {"opt", "lru", "mru"}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13})["anomalies"].empty());
}

RC_GTEST_PROP(Policies, SecondChanceAndTheOneBitClockAreTheClock, ()) {
  const Json results =
      replay_all(*scripts(), {"clock", "second_chance", "nbit_clock"}, {*rc::gen::inRange<u64>(1, 12)}, 1)["results"];
  for (const char* count : {"faults", "writebacks"}) {
    RC_ASSERT(results[1][count].get<u64>() == results[0][count].get<u64>());
    RC_ASSERT(results[2][count].get<u64>() == results[0][count].get<u64>());
  }
}

}  // namespace
}  // namespace mmusim::test
