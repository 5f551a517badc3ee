// TLB misses against size, for many shapes, in one pass over a trace.
#pragma once

#include <mmusim/analysis/page_stream.h>
#include <mmusim/platform/json.h>

namespace mmusim::explore {

struct CurveRequest {
  std::string name;
  std::vector<u64> sizes;    ///< By default, every size that a machine can have, and powers of two beyond.
  std::vector<u64> ways{0};  ///< Zero is fully associative.
  std::vector<PageSize> page_sizes{PageSize{}};
  std::vector<ReferenceStream> streams{ReferenceStream::both};
  bool with_opt = false;
  std::optional<double> target_hit_rate{};
  std::optional<double> target_mpki{};
  CountedWindow window{};
};

/// docs/explore.md describes the result.
Json compute_curve(TraceSource& source, const CurveRequest& request);

/// The sizes at which `misses`, by size, stop falling steeply.
std::vector<u64> find_knees(const std::vector<u64>& misses);

}  // namespace mmusim::explore
