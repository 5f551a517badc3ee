// Reduces the operations that led to a mismatch to a few that still do.
#pragma once

#include <cosim/mmu/design.h>
#include <cosim/mmu/operations.h>

namespace mmusim::cosim {

/// How a design was run, which each trial repeats.
struct Trial {
  const MmuDesign& design;
  u64 seed;
  u64 patience;
};

/// Each trial runs a new instance of the design from reset, and must break the same rule. Empty if no part of
/// `operations` does.
check::Operations shrink(const check::Operations& operations, const std::string& rule, const Trial& trial);

}  // namespace mmusim::cosim
