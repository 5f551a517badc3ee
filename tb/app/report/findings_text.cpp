// A sweep's findings in words.
#include <report/reports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::report {
namespace {

using explore::describe_values;

class FindingsText {
 public:
  explicit FindingsText(const Json& findings) : found_(findings) {}

  std::vector<std::string> sentences() {
    const u64 failed = found_.at("failed_points");
    tell_of_swapping();
    if (!found_.at("recommended").is_null()) {
      recommend();
      tell_of_keys();
      tell_of_worst_case();
      tell_of_area();
      tell_of_noise();
    } else if (failed < found_.at("points")) {
      say("No design has counted instructions on every workload, so there is nothing to compare.");
    }
    if (failed > 0) say("{} of {} points have no result.", failed, found_["points"].get<u64>());
    return sentences_;
  }

 private:
  template <class... Arguments>
  void say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    sentences_.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  static std::string name_of(const Json& design) { return describe_values(design.at("values")); }
  static std::string behind(const Json& design) { return format_share(design.at("behind_best")); }
  static std::string gates_of(const Json& design) {
    return format_count(design.at("gate_equivalents")) + " gate equivalents";
  }
  std::string tolerance() const { return fmt::format("{:g} %", 100 * found_.at("tolerance").get<double>()); }

  void tell_of_swapping() {
    if (!found_.contains("swapping")) return;
    const Json& swapping = found_["swapping"];
    say("SWAPPING takes most of the time in {} of {} points, and up to {}.", swapping.at("points").get<u64>(),
        found_.at("points").get<u64>(), format_share(swapping.at("largest_share")));
    if (swapping.at("is_studied").get<bool>()) return;
    sentences_.back() +=
        " What follows is true only of a machine that is short of memory. Give it more before you choose hardware.";
  }

  void recommend() {
    const Json& chosen = found_.at("recommendation");
    const Json& worst = found_.at("worst");
    const u64 workloads = found_.at("workloads");
    const std::string cost =
        fmt::format("{} {}{}", format_number(chosen.at("score")), plain_text(found_.at("metric")),
                    workloads > 1 ? fmt::format(" (the geometric mean of {} workloads)", workloads) : "");
    const bool has_sizes = found_.at("has_sizes");
    if (found_.at("designs").size() == 1) return say("The one design takes {}.", cost);
    say("Recommended: {}, the {}.", name_of(chosen),
        has_sizes ? "smallest design within " + tolerance() + " of the best" : "fastest design");
    if (worst.at("behind_best") < 0.0005) {
      sentences_.back() += fmt::format(" It takes {}, as every design does.", cost);
    } else if (chosen == found_.at("best")) {
      sentences_.back() +=
          fmt::format(" It takes {}, and the worst, {}, takes {} more.", cost, name_of(worst), behind(worst));
    } else {
      sentences_.back() += fmt::format(" It takes {}, {} more than {}.", cost, behind(chosen), name_of(found_["best"]));
    }
  }

  void tell_of_keys() {
    for (const auto& [key, value] : found_.at("knees").items())
      say("The knee is at {}: beyond it, each doubling gains less.", describe_values({{key, value}}));
    if (const std::vector<std::string> keys = found_.at("at_largest"); !keys.empty())
      say("It has the largest {} that was tried, so a larger one may be better still.", listed(keys));
    if (const std::vector<std::string> keys = found_.at("no_difference"); !keys.empty())
      say("Varying {} made no difference.", listed(keys));
  }

  void tell_of_worst_case() {
    if (found_.at("workloads") == 1 || found_.at("designs").size() == 1) return;
    const Json& chosen = found_.at("recommendation");
    const Json& worst_case = chosen.at("worst_case");
    if (worst_case.at("behind_best") == 0) return say("No workload runs faster on any other design.");
    say("The recommended design does worst on {}, at {} behind the best design for that.",
        plain_text(worst_case.at("workload")), behind(worst_case));
    if (worst_case["behind_best"] <= found_.at("tolerance")) return;
    sentences_.back() += found_.contains("for_every_workload")
                             ? fmt::format(" To be within {} on every workload, choose {}.", tolerance(),
                                           name_of(found_["for_every_workload"]))
                             : fmt::format(" No design is within {} on every workload.", tolerance());
  }

  void tell_of_area() {
    if (found_.contains("pareto_front")) {
      const Json& front = found_["pareto_front"];
      say("The Pareto front of area and speed has {} of the {} designs. The smallest is {}, at {}.", front.size(),
          found_.at("designs").size(), name_of(front.at(0)), gates_of(front[0]));
    }
    if (!found_.contains("budget")) return;
    const Json& best = found_["budget"].at("best");
    if (best.is_null()) return say("No design is known to fit the budget of {}.", gates_of(found_["budget"]));
    say("Within the budget of {}, the best is {}. It needs {}, and is {} behind the best of all.",
        gates_of(found_["budget"]), name_of(best), format_count(best.at("gate_equivalents")), behind(best));
  }

  void tell_of_noise() {
    if (!found_.contains("noise")) return;
    const Json& alike = found_["noise"].at("like_recommended");
    say("The designs that draw at random ran with {} seeds each.", found_["noise"].at("seeds").get<u64>());
    const std::size_t idle_keys = found_.at("no_difference").size();
    if (!alike.empty()) {
      sentences_.back() +=
          fmt::format(" The difference between the recommended design and {}{} is noise.", describe_values(alike[0]),
                      alike.size() > 1 ? fmt::format(", and {} more,", alike.size() - 1) : "");
    } else if (idle_keys == 0 && found_.at("designs").size() > 1) {
      sentences_.back() += " Every difference from the recommended design is larger than the noise.";
    } else if (idle_keys > 0 && idle_keys < found_.at("recommended").size()) {
      sentences_.back() += " Where another key moves the recommended design's score, that is more than noise.";
    }
  }

  const Json& found_;
  std::vector<std::string> sentences_;
};

}  // namespace

Json worded_findings(const explore::SweepResults& sweep) {
  Json findings = explore::findings_of(sweep);
  findings["summary"] = FindingsText(findings).sentences();
  return findings;
}

}  // namespace mmusim::report
