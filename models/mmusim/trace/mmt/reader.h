// Reads .mmt files: in recorded order from any stream, or a process at a time from a file.
#pragma once

#include <mmusim/trace/open.h>

namespace mmusim {

bool is_mmt(ByteStream& stream);
std::unique_ptr<TraceSource> open_mmt(std::unique_ptr<ByteStream> stream, const ReadOptions& options);

}  // namespace mmusim
