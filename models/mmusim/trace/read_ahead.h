// Decodes a trace on a second thread, so that its consumer seldom waits.
#pragma once

#include <mmusim/trace/source.h>

namespace mmusim {

/// The same batches, and any error in its place among them.
std::unique_ptr<TraceSource> read_ahead(std::unique_ptr<TraceSource> source);

}  // namespace mmusim
