// Cuts a trace into batches that depend on what it holds, and not on how it was stored or sent.
#pragma once

#include <mmusim/trace/source.h>

namespace mmusim::detail {

/// Each event is a batch of its own, and references fill batches to their capacity. Another process's turn ends a
/// batch, unless the trace tells its waits: its turns are then an accident of the host that recorded it.
std::unique_ptr<TraceSource> in_even_batches(std::unique_ptr<TraceSource> source);

}  // namespace mmusim::detail
