#include <explore/area_cover.h>
#include <explore/design_size.h>
#include <explore/findings.h>
#include <explore/sweep_warnings.h>

#include <mmusim/base/text.h>

#include <cmath>
#include <numeric>

namespace mmusim::explore {
namespace {

/// Of the mean of its seeds.
double variance_of(const Design& design) {
  const auto count = static_cast<double>(design.by_seed.size());
  const double mean = std::accumulate(design.by_seed.begin(), design.by_seed.end(), 0.0) / count;
  double squares = 0;
  for (const double score : design.by_seed) squares += (score - mean) * (score - mean);
  return count < 2 ? 0 : squares / (count - 1) / count;
}

/// Student's t for two sides at 95 %, by the degrees of freedom. Beyond the table it errs towards noise.
double critical_t(std::size_t freedom) {
  constexpr std::array table{12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23};
  return table.at(std::min(freedom, table.size()) - 1);
}

class Finder {
 public:
  Finder(const Ranking& ranking, const SweepGoal& goal)
      : ranking_(ranking),
        goal_(goal),
        designs_(ranking.designs()),
        best_(designs_.front()),
        chosen_(ranking.recommended(goal.tolerance)) {
    for (const Design& design : designs_) {
      for (const auto& [workload, score] : design.by_workload) {
        double& least = best_by_workload_.try_emplace(workload, score).first->second;
        least = std::min(least, score);
      }
    }
  }

  void add_to(Json& findings) const {
    findings["workloads"] = best_by_workload_.size();
    findings["recommended"] = chosen_.values();
    findings["recommendation"] = describe(chosen_);
    findings["best"] = describe(best_);
    findings["worst"] = describe(designs_.back());
    if (const Design* const safe =
            smallest([&](const Design& design) { return worst_case(design).second <= goal_.tolerance; }))
      findings["for_every_workload"] = describe(*safe);
    add_keys(findings);
    add_area(findings);
    add_noise(findings);
    for (const Design& design : designs_) findings["designs"].push_back(describe(design));
  }

 private:
  template <class Accepts>
  const Design* smallest(Accepts accepts) const {
    const Design* found = nullptr;
    for (const Design& design : designs_) {
      if (accepts(design) && (found == nullptr || design.size < found->size)) found = &design;
    }
    return found;
  }

  /// The workload on which it is furthest behind that workload's own best design, and how far.
  std::pair<std::string, double> worst_case(const Design& design) const {
    std::pair<std::string, double> worst{"", -1};
    for (const auto& [workload, score] : design.by_workload) {
      const double behind = score / std::max(best_by_workload_.at(workload), 1e-9) - 1;
      if (behind > worst.second) worst = {workload, behind};
    }
    return worst;
  }

  Json describe(const Design& design) const {
    const auto [workload, behind] = worst_case(design);
    Json described{
        {"values", design.values()}, {"score", design.score}, {"behind_best", design.score / best_.score - 1}};
    described["worst_case"] = {{"workload", workload}, {"behind_best", behind}};
    if (design.area) described["gate_equivalents"] = *design.area;
    if (design.by_seed.size() > 1)
      described["margin"] = critical_t(design.by_seed.size() - 1) * std::sqrt(variance_of(design)) / design.score;
    return described;
  }

  /// The designs that differ from the chosen one in this key alone, from the smallest. None if it has no size.
  std::vector<std::pair<double, const Design*>> along(const std::string& key) const {
    std::vector<std::pair<double, const Design*>> line;
    const Json held = values_without(chosen_.values(), {key});
    for (const Design& design : designs_) {
      const std::optional<double> size = size_along(key, design.row->result.at("config"));
      if (size && has_values(*design.row, held)) line.emplace_back(*size, &design);
    }
    std::sort(line.begin(), line.end());
    return line;
  }

  /// The point that lies furthest below the straight line from the first to the last, on a scale of doublings.
  const Design* knee_of(const std::vector<std::pair<double, const Design*>>& line) const {
    if (line.size() < 3 || line[0].first < 0) return nullptr;
    const double fall = line.front().second->score - line.back().second->score;
    if (fall <= goal_.tolerance * line.back().second->score) return nullptr;
    // A size of zero is taken for one doubling below the next.
    const auto place = [&](double size) { return std::log2(size > 0 ? size : line[1].first / 2); };
    const Design* knee = nullptr;
    double deepest = 0.05;
    for (const auto& [size, design] : line) {
      const double across =
          (place(size) - place(line.front().first)) / (place(line.back().first) - place(line.front().first));
      const double depth = (line.front().second->score - design->score) / fall - across;
      if (depth <= deepest) continue;
      deepest = depth;
      knee = design;
    }
    return knee;
  }

  /// Whether, at some setting of the other keys, it moves any workload by more than noise and a tenth of the tolerance.
  bool makes_a_difference(const std::string& key) const {
    std::map<std::string, const Design*> best_alike;
    for (const Design& design : designs_) {
      const Design& first =
          *best_alike.try_emplace(values_without(design.values(), {key}).dump(), &design).first->second;
      for (const auto& [workload, score] : design.by_workload) {
        const bool has_moved = std::abs(score - first.by_workload.at(workload)) > score * goal_.tolerance / 10;
        if (has_moved && !differ_by_noise(design, first)) return true;
      }
    }
    return best_alike.size() == designs_.size();  // It was never tried at two values.
  }

  void add_keys(Json& findings) const {
    findings.update({{"knees", Json::object()}, {"no_difference", Json::array()}, {"at_largest", Json::array()}});
    for (const std::string& key : ranking_.keys()) {
      if (!makes_a_difference(key)) {
        findings["no_difference"].push_back(key);
        continue;
      }
      const auto line = along(key);
      if (const Design* const knee = knee_of(line)) findings["knees"][key] = knee->values()[key];
      if (line.size() > 1 && line.back().second == &chosen_ && line.back().first > 0)
        findings["at_largest"].push_back(key);
    }
    findings["has_sizes"] =
        std::any_of(designs_.begin(), designs_.end(), [&](auto& design) { return design.size != best_.size; });
  }

  void add_area(Json& findings) const {
    const Design* affordable = nullptr;
    std::vector<const Design*> front;
    for (const Design& design : designs_) {
      if (!design.area || (!front.empty() && *design.area >= *front.back()->area)) continue;
      front.push_back(&design);
      const bool fits = goal_.budget && *design.area <= *goal_.budget;
      if (affordable == nullptr && fits && !array_without_cost(design.row->result.at("config"))) affordable = &design;
    }
    for (auto design = front.rbegin(); design != front.rend(); ++design)
      findings["pareto_front"].push_back(describe(**design));
    if (goal_.budget)
      findings["budget"] = {{"gate_equivalents", *goal_.budget},
                            {"best", affordable != nullptr ? describe(*affordable) : Json()}};
  }

  void add_noise(Json& findings) const {
    std::size_t seeds = 1;
    for (const Design& design : designs_) seeds = std::max(seeds, design.by_seed.size());
    if (seeds == 1) return;
    findings["noise"] = {{"seeds", seeds}, {"like_recommended", Json::array()}};
    for (const Design& design : designs_) {
      if (design.by_seed != chosen_.by_seed && differ_by_noise(design, chosen_))
        findings["noise"]["like_recommended"].push_back(design.values());
    }
  }

  const Ranking& ranking_;
  const SweepGoal& goal_;
  const std::vector<Design>& designs_;
  const Design& best_;
  const Design& chosen_;
  std::map<std::string, double> best_by_workload_;
};

}  // namespace

bool differ_by_noise(const Design& one, const Design& other) {
  const double variance = variance_of(one) + variance_of(other);
  if (variance <= 1e-24) return false;
  // The Welch-Satterthwaite equation.
  const auto share = [](const Design& design) {
    return std::pow(variance_of(design), 2) / static_cast<double>(std::max<std::size_t>(design.by_seed.size(), 2) - 1);
  };
  const auto freedom = static_cast<std::size_t>(variance * variance / (share(one) + share(other)) + 1e-6);
  return std::abs(one.score - other.score) <= critical_t(std::max<std::size_t>(freedom, 1)) * std::sqrt(variance);
}

Json findings_of(const SweepResults& sweep) {
  const Ranking ranking(sweep);
  const auto has_failed = [](const SweepRow& row) { return row.result.is_null(); };
  Json findings{{"schema", "mmusim.findings/1"},
                {"summary", Json::array()},
                {"warnings", warnings_of(sweep)},
                {"metric", lower(ranking.speed().axis)},
                {"tolerance", sweep.goal.tolerance},
                {"points", sweep.rows.size()},
                {"failed_points", std::count_if(sweep.rows.begin(), sweep.rows.end(), has_failed)},
                {"recommended", nullptr}};
  if (Json swapping = swapping_in(sweep); !swapping.is_null()) {
    swapping["is_studied"] = ranking.is_about_paging();
    findings["swapping"] = std::move(swapping);
  }
  const auto has_area = [](const SweepRow& row) { return row.result.contains("area"); };
  if (const auto key = varied_without_cost(ranking.keys());
      key && std::any_of(sweep.rows.begin(), sweep.rows.end(), has_area))
    findings["warnings"].push_back("the area leaves out " + *key + ", so the designs are not compared by it");
  if (!ranking.designs().empty()) Finder(ranking, sweep.goal).add_to(findings);
  return findings;
}

}  // namespace mmusim::explore
