// Reads .mmt files, from any stream.
#pragma once

#include <mmusim/trace/open.h>

namespace mmusim {

bool is_mmt(ByteStream& stream);
std::unique_ptr<TraceSource> open_mmt(std::unique_ptr<ByteStream> stream, const ReadOptions& options);

}  // namespace mmusim
