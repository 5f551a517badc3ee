// What a sweep concludes, from results that are made up so that the answers can be worked out by hand.
#include <report/reports.h>
#include <support/basics.h>

#include <mmusim/base/text.h>

#include <cmath>

namespace mmusim::test {
namespace {

class Findings : public testing::Test {
 protected:
  /// A point with a result for each seed.
  explore::SweepRow& add(const Json& values, const std::vector<double>& cycles, const std::string& workload = "w") {
    std::vector<Json> results;
    for (const double cpi : cycles) {
      Json& result = results.emplace_back(Json{{"instructions", 1}, {"busy_cpi", cpi}, {"config", Json::object()}});
      for (const auto& [key, value] : values.items()) at_path(result["config"], key) = value;
    }
    return sweep.rows.emplace_back(
        explore::SweepRow{workload, values, results[0], {}, {results.begin() + 1, results.end()}});
  }
  static Json entries(u64 count) { return {{"tlb.entries", count}}; }
  /// For 8 entries, 16, 32 and so on.
  void add_sizes(const std::vector<double>& cycles, const std::string& workload = "w") {
    for (std::size_t index = 0; index < cycles.size(); ++index) add(entries(8 << index), {cycles[index]}, workload);
  }
  Json found() const { return report::worded_findings(sweep); }
  std::string said() const { return join(found()["summary"], " "); }

  explore::SweepResults sweep;
};

TEST_F(Findings, TheSmallestWithinTheToleranceIsRecommended) {
  add_sizes({4, 2.2, 2.03, 2.015, 2});
  EXPECT_EQ(found()["recommended"], entries(64));
  EXPECT_EQ(found()["best"]["values"], entries(128));
  EXPECT_EQ(found()["knees"], entries(16));
  sweep.goal.tolerance = 0.02;
  EXPECT_EQ(found()["recommended"], entries(32));
  EXPECT_THAT(said(), HasSubstr("1.5 % more than tlb.entries=128"));
}

TEST_F(Findings, ACurveThatStillFallsHasNoKnee) {
  add_sizes({4, 3.5, 3, 2});
  EXPECT_EQ(found()["knees"], Json::object());
  EXPECT_THAT(said(), HasSubstr("a larger one may be better still"));
}

TEST_F(Findings, EntriesOfAllLevelsAddUp) {
  add({{"tlb.entries", 16}, {"stlb.entries", 1024}}, {2});
  add({{"tlb.entries", 64}, {"stlb.entries", 512}}, {2.01});
  EXPECT_EQ(found()["recommended"]["stlb.entries"], 512);
}

TEST_F(Findings, ASlowerPartAndFewerWaysAreTheSmaller) {
  for (const u64 ways : {0, 4}) {
    for (const u64 latency : {1, 2}) add({{"tlb.ways", ways}, {"stlb.latency", latency}}, {2});
  }
  EXPECT_EQ(found()["recommended"], Json({{"tlb.ways", 4}, {"stlb.latency", 2}}));
  EXPECT_EQ(found()["no_difference"], Json::array({"tlb.ways", "stlb.latency"}));
}

TEST_F(Findings, WorkloadsGiveAGeometricMeanAndAWorstCase) {
  add_sizes({4, 4, 4}, "flat");
  add_sizes({2, 1.0149, 1}, "steep");
  EXPECT_EQ(found()["recommended"], entries(16));
  EXPECT_NEAR(found()["recommendation"]["score"].get<double>(), std::sqrt(4 * 1.0149), 1e-9);
  EXPECT_EQ(found()["recommendation"]["worst_case"]["workload"], "steep");
  EXPECT_NEAR(found()["recommendation"]["worst_case"]["behind_best"].get<double>(), 0.0149, 1e-9);
  EXPECT_EQ(found()["for_every_workload"]["values"], entries(32));
}

TEST_F(Findings, AreaGivesTheFrontAndTheBestWithinABudget) {
  for (const auto& [size, cycles, area] : {std::tuple{8, 3.0, 100}, {16, 3.1, 200}, {32, 2.0, 900}, {64, 2.01, 400}})
    add(entries(size), {cycles}).result["area"]["gate_equivalents"] = area;
  sweep.goal.budget = 399;
  std::vector<u64> front;
  for (const Json& design : found().value("pareto_front", Json())) front.push_back(design["values"]["tlb.entries"]);
  EXPECT_THAT(front, ElementsAre(8, 64, 32));
  EXPECT_EQ(found()["recommended"], entries(64)) << "by area, and not by entries";
  EXPECT_EQ(found()["budget"]["best"]["values"], entries(8));
  sweep.goal.budget = 99;
  EXPECT_THAT(said(), HasSubstr("No design is known to fit"));
}

/// These five have a standard error of 0.01 times the root of a half, so at 95 % they vary by 2.78 times that: 0.0197.
TEST_F(Findings, ADifferenceIsNoiseWithinStudentsBound) {
  add({{"tlb.policy", "random"}}, {1.98, 1.99, 2, 2.01, 2.02});
  add({{"tlb.policy", "lru"}}, {2.019});
  EXPECT_THAT(said(), HasSubstr("and tlb.policy=lru is noise"));
  EXPECT_EQ(found()["no_difference"], Json::array({"tlb.policy"}));
  sweep.rows.back().result["busy_cpi"] = 2.021;
  EXPECT_THAT(said(), HasSubstr("larger than the noise"));
}

TEST_F(Findings, AKeyThatMadeNoDifferenceIsNotSaidToExceedTheNoise) {
  for (const u64 bits : {4, 8}) add({{"tlb.asid_bits", bits}}, {1.99, 2, 2.01});
  EXPECT_THAT(said(), AllOf(HasSubstr("made no difference"), Not(HasSubstr("noise"))));
}

TEST_F(Findings, AreaDoesNotCompareDesignsThatDifferInWhatItLeavesOut) {
  add({{"tlb.entries", 4}, {"stlb.entries", 40'960}}, {2}).result["area"]["gate_equivalents"] = 100;
  add({{"tlb.entries", 8}, {"stlb.entries", 128}}, {2}).result["area"]["gate_equivalents"] = 200;
  sweep.goal.budget = 150;
  EXPECT_EQ(found()["recommended"]["stlb.entries"], 128);
  EXPECT_EQ(found()["budget"]["best"], nullptr);
  EXPECT_FALSE(found().contains("pareto_front"));
  EXPECT_THAT(warnings_in(found()), ElementsAre(HasSubstr("leaves out stlb.entries")));
}

TEST_F(Findings, EachWarningOfAnyTraceOrSeedComesOnceWithItsPoints) {
  sweep.traces = {{{"name", "t.csv"}, {"warnings", {"odd"}}}};
  add(entries(8), {3}).result["warnings"] = {"short"};
  explore::SweepRow& second = add(entries(16), {2, 2});
  second.result["warnings"] = {"short"};
  second.other_seeds[0]["warnings"] = {"short", "killed"};
  EXPECT_THAT(warnings_in(found()), ElementsAre("t.csv: odd", "at every point: short", "w at tlb.entries=16: killed"));
}

TEST_F(Findings, ADesignThatLacksAWorkloadIsNotRecommended) {
  add_sizes({3, 2}, "one");
  add_sizes({3, 2}, "other");
  sweep.rows.back().result = nullptr;
  EXPECT_EQ(found()["recommended"], entries(8));
  EXPECT_THAT(said(), HasSubstr("1 of 4 points have no result"));
}

}  // namespace
}  // namespace mmusim::test
