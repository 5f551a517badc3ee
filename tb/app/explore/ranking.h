// A sweep's designs, each one combination of the varied values, ranked by speed over all workloads and seeds.
#pragma once

#include <explore/sweep_folder.h>

namespace mmusim::explore {

struct Metric {
  const char* title;
  const char* axis;
  const char* path;
  double scale = 1;
  bool is_time = false;     ///< `path` is in cycles, and this is in nanoseconds.
  bool is_elapsed = false;  ///< `path` is summed over the cores, and this is the time that passes.

  double of(const Json& result) const;
  /// The mean over its seeds.
  double of(const SweepRow& row) const;
};

inline constexpr Metric busy_cpi{"Cycles per instruction", "Busy cycles per instruction", "busy_cpi"};
inline constexpr Metric total_cpi{"Cycles per instruction, with waiting", "Cycles per instruction", "cpi"};

double nanoseconds_a_cycle(const Json& result);

/// A score is a value of the ranking's `speed`, so less is better.
struct Design {
  const SweepRow* row = nullptr;  ///< One of its points.
  std::map<std::string, double> by_workload{};
  double score = 0;  ///< The geometric mean of those.
  std::vector<double> by_seed{};
  std::optional<u64> area{};   ///< None if the designs also differ in hardware that it leaves out.
  std::vector<double> size{};  ///< To be compared in order. It starts with the area, where any design has one.

  const Json& values() const { return row->values; }
};

class Ranking {
 public:
  explicit Ranking(const SweepResults& sweep);

  const std::vector<std::string>& keys() const { return keys_; }
  /// Disk wait drowns everything else, so it counts only when the sweep is about paging.
  bool is_about_paging() const;
  /// Cycles, or time if the clock varies. If the number of cores does, they are those of the whole machine.
  const Metric& speed() const;
  /// The best first, and of equals the smaller. A design that lacks a workload's result is left out.
  const std::vector<Design>& designs() const { return designs_; }
  /// The smallest that is within `tolerance` of the best.
  const Design& recommended(double tolerance) const;

 private:
  Design measure(const std::vector<const SweepRow*>& rows) const;

  std::vector<std::string> keys_;
  std::vector<Design> designs_;
};

bool has_values(const SweepRow& row, const Json& values);
/// `values`, less those of the `free` keys.
Json values_without(Json values, const std::vector<std::string>& free);

}  // namespace mmusim::explore
