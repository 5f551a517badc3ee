// Where each synthetic workload goes next.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/trace/generate/generate.h>

#include <functional>

namespace mmusim {

/// Gives the offset of reference number `index`, which counts up from zero.
using Pattern = std::function<u64(u64 index, Random& random)>;
/// `config` has its defaults filled in.
using PatternMaker = Pattern(const GeneratorConfig& config);

PatternMaker uniform_pattern;
PatternMaker hot_cold_pattern;
PatternMaker zipf_pattern;
PatternMaker strided_pattern;
PatternMaker rows_pattern;
PatternMaker columns_pattern;
PatternMaker phases_pattern;
PatternMaker updates_pattern;
PatternMaker workstation_pattern;

/// Draws ranks from zero, each with a chance proportional to 1 / (rank + 1)^skew.
class Zipf {
 public:
  Zipf(u64 ranks, double skew);
  u64 draw(Random& random) const;

 private:
  std::vector<double> cumulative_;
};

}  // namespace mmusim
