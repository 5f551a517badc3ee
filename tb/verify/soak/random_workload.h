// Seeded traces that use everything a trace can: page crossings, far addresses, regions, sharing, fork and exec.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/trace/record.h>

namespace mmusim::soak {

struct WorkloadShape {
  PageSize page_size;
  unsigned address_bits = 48;
  u64 pages = 40;  ///< About how many each process touches.
  u64 references = 4000;
  bool events = false;  ///< Needs room for a few megabytes of addresses.
  /// Whether a file may be mapped both privately and shared. What the private mapping then sees depends on the unit of
  /// copying.
  bool mixes_file_mappings = true;
  bool dependences = false;
  bool threads = false;
  bool bubbles = false;
  /// With events: maps that have identities, unusual protections, and ranges that are protected against all access.
  bool rare_calls = false;
  bool waits = false;            ///< With events: it tells where its processes wait for each other.
  unsigned first_processes = 1;  ///< Those that no fork creates.
};

/// Every access in it is legal.
std::vector<Batch> random_trace(const WorkloadShape& shape, Random& random);

Operation random_operation(Random& random);
std::string as_mmt(const std::vector<Batch>& batches);

}  // namespace mmusim::soak
