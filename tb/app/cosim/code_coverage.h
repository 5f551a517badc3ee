// Verilator's line and toggle coverage of a design, summed over its copies and seeds.
#pragma once

#include <mmusim/base/types.h>
#include <mmusim/platform/json.h>

#include <map>

namespace mmusim::cosim {

class CodeCoverage {
 public:
  /// Takes a file that Verilator wrote, or that `as_file` did.
  void add(std::string_view file);

  /// For verilator_coverage.
  std::string as_file() const;
  /// The points and how many were reached, of lines and of toggles, and the first lines that were not.
  Json to_json() const;

 private:
  std::map<std::string, u64> counts_;  ///< By each point's keys and values.
};

}  // namespace mmusim::cosim
