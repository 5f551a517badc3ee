// --out and --to: writes a trace as .mmt or as text.
#pragma once

#include <cli/output.h>

#include <mmusim/trace/source.h>

namespace mmusim::cli {

class TraceOutput {
 public:
  void declare(CLI::App& parser);
  const std::string& path() const { return path_; }
  /// Writes all of `source`, and says how large it came to.
  void write(TraceSource& source) const;

 private:
  std::string path_;
  std::string format_ = "mmt";
};

}  // namespace mmusim::cli
