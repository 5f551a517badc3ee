// The kinds of file that commands write, and how each is told by its content.
#pragma once

#include <string_view>

namespace mmusim::cli {

struct OutputKind {
  const char* name;  ///< As in "a report of mmusim's".
  /// From the first few thousand bytes of a file.
  bool (*matches)(std::string_view head);
};

namespace outputs {

extern const OutputKind result;
extern const OutputKind timeline;
extern const OutputKind page;
extern const OutputKind profile;
extern const OutputKind machine;
extern const OutputKind waveform;
extern const OutputKind junit;
extern const OutputKind code_coverage;
inline constexpr std::string_view log_opening = "# A log of an MMU's ports, from mmusim\n";
extern const OutputKind log;
extern const OutputKind self_test;
extern const OutputKind mmt;
/// A trace in another tool's format may be that tool's, and the user's only copy, so no file counts as one of these.
extern const OutputKind foreign_trace;
extern const OutputKind sweep_table;
extern const OutputKind sweep_findings;

}  // namespace outputs
}  // namespace mmusim::cli
