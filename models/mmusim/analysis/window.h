// A part of a trace, cut so that it runs as that part of the whole would, but for cold TLBs and caches.
#pragma once

#include <mmusim/trace/source.h>

namespace mmusim {

/// The `kept` references that follow the first `skipped`. Of what came before, it has the events that shaped processes,
/// threads and mappings, which pages were in use and written, the symbols, and who owns what.
std::unique_ptr<TraceSource> window_of(std::unique_ptr<TraceSource> source, u64 skipped, u64 kept);

}  // namespace mmusim
