// Reads a text trace in any format: tells the format from the first lines, then streams it.
#pragma once

#include <mmusim/trace/io/byte_stream.h>
#include <mmusim/trace/open.h>

namespace mmusim {

std::vector<std::string> text_format_names();
std::unique_ptr<TraceSource> open_text_trace(std::unique_ptr<ByteStream> stream, const ReadOptions& options);

}  // namespace mmusim
