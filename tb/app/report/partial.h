// How a result that lacks part of its input is marked for its reader.
#pragma once

#include <report/page.h>

#include <mmusim/base/units.h>

namespace mmusim::report {

/// A line, or nothing for a result that is whole.
inline std::string partial_notice(const Json& result) {
  if (!result.value("partial", false)) return {};
  return "PARTIAL: part of the input is missing, and this counts " + format_count(result.at("references")) +
         " references.\n";
}

inline void mark_if_partial(const Json& result, Page& page) {
  constexpr std::string_view mark = "PARTIAL: ";
  if (result.value("partial", false) && page.title.rfind(mark, 0) != 0) page.title.insert(0, mark);
}

}  // namespace mmusim::report
