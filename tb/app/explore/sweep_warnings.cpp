#include <explore/sweep_warnings.h>

#include <mmusim/platform/swapping.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::explore {
namespace {

std::vector<const Json*> runs_of(const SweepRow& row) {
  std::vector<const Json*> runs;
  if (!row.result.is_null()) runs.push_back(&row.result);
  for (const Json& other : row.other_seeds) runs.push_back(&other);
  return runs;
}

std::string points_in_words(const std::vector<const SweepRow*>& rows, std::size_t all) {
  if (rows.size() == 1) return describe_point(*rows[0]);
  if (rows.size() == all) return "at every point";
  return fmt::format("{}, and {} more of the {} points", describe_point(*rows[0]), rows.size() - 1, all);
}

}  // namespace

std::vector<std::string> warnings_of(const SweepResults& sweep) {
  std::vector<std::string> in_order;
  std::map<std::string, std::vector<const SweepRow*>> givers;
  for (const SweepRow& row : sweep.rows) {
    for (const Json* run : runs_of(row)) {
      for (const std::string& warning : warnings_in(*run)) {
        std::vector<const SweepRow*>& rows = givers[warning];
        if (rows.empty()) in_order.push_back(warning);
        if (rows.empty() || rows.back() != &row) rows.push_back(&row);
      }
    }
  }
  std::vector<std::string> all;
  for (const Json& trace : sweep.traces) {
    for (const std::string& warning : warnings_in(trace)) all.push_back(plain_text(trace.at("name")) + ": " + warning);
  }
  for (const std::string& warning : in_order)
    all.push_back(points_in_words(givers[warning], sweep.rows.size()) + ": " + warning);
  return all;
}

Json swapping_in(const SweepResults& sweep) {
  u64 points = 0;
  double largest = 0;
  for (const SweepRow& row : sweep.rows) {
    double share = 0;
    for (const Json* run : runs_of(row)) share = std::max(share, share_if_mostly_swapping(*run).value_or(0));
    points += share > 0 ? 1 : 0;
    largest = std::max(largest, share);
  }
  return points == 0 ? Json() : Json{{"points", points}, {"largest_share", largest}};
}

}  // namespace mmusim::explore
