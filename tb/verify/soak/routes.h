// The same trace as it might come by another route, and a window of it.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/trace/record.h>

namespace mmusim::soak {

/// Its batches are cut at random. If it tells its waits, its processes also take new turns, in any order that those
/// allow.
std::vector<Batch> cut_anew(const std::vector<Batch>& trace, Random& random);

std::vector<Batch> without_first(u64 references, std::vector<Batch> trace);

}  // namespace mmusim::soak
