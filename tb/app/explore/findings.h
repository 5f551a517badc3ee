// What a sweep has found: which design to build, and what else its user should know. See docs/explore.md.
#pragma once

#include <explore/ranking.h>

namespace mmusim::explore {

/// The document of findings.json, less its sentences.
Json findings_of(const SweepResults& sweep);

/// Whether the difference between two designs is no more than their seeds could make, by Welch's test at 95 %.
bool differ_by_noise(const Design& one, const Design& other);

}  // namespace mmusim::explore
