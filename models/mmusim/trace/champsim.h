// ChampSim's binary traces, and their CloudSuite variant. They have no header, so they are told by their records.
#pragma once

#include <mmusim/trace/open.h>

namespace mmusim {

bool is_champsim(ByteStream& stream);
bool is_cloudsuite(ByteStream& stream);
std::unique_ptr<TraceSource> open_champsim(std::unique_ptr<ByteStream> stream, const ReadOptions& options);
std::unique_ptr<TraceSource> open_cloudsuite(std::unique_ptr<ByteStream> stream, const ReadOptions& options);

}  // namespace mmusim
