// Gives waits to a trace that marks its system calls, and does not tell which of them waited for another process.
#pragma once

#include <mmusim/trace/source.h>

namespace mmusim::detail {

/// Any call may have waited, so each then follows all that other processes did earlier in the trace. Between calls,
/// processes overlap. `source` gives even batches.
std::unique_ptr<TraceSource> with_implied_waits(std::unique_ptr<TraceSource> source);

}  // namespace mmusim::detail
