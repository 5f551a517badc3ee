// The quick path for Lackey's own layout. The line-by-line parser in lackey.cpp is its plain twin.
#pragma once

#include <mmusim/trace/text/line_parser.h>

namespace mmusim {

/// Takes leading lines of `text` until one is unusual in any way, `into` is full or the text runs low.
ParsedRun parse_lackey_run(std::string_view text, Span<Reference> into);

}  // namespace mmusim
