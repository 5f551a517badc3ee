// Reduces the operations that led to a mismatch to a few that still do.
#pragma once

#include <cosim/mmu/design.h>
#include <cosim/mmu/referee.h>

namespace mmusim::cosim {

/// How a design was run, which each trial repeats.
struct Trial {
  const MmuDesign& design;
  u64 seed;
  u64 patience;
};

struct Shrunk {
  check::Operations operations;  ///< Empty if no part of those given breaks the rule.
  std::string report;            ///< Of what these bring about.
};

/// Each trial runs a new instance of the design from reset, and must break the same rule in the same way.
Shrunk shrink(const Verdicts::Case& wanted, const Trial& trial);

}  // namespace mmusim::cosim
