// The one trace of a command: a file, standard input, or the program after `--`.
#pragma once

#include <cli/options.h>
#include <record/extras.h>

namespace mmusim::cli {

/// The program after `--`, running with its output on standard error.
std::unique_ptr<TraceSource> open_program(record::Extras extras = {});

class TraceInput {
 public:
  CLI::Option* declare(CLI::App& parser, const std::string& help = "- is standard input; or -- PROGRAM ARGS...");
  bool is_given() const;
  std::string name() const;
  /// With a progress bar.
  std::unique_ptr<TraceSource> open() const;
  /// Whether it is a file or standard input, and no program.
  bool is_file() const;

  ReadOptions reading;

 private:
  const CLI::App* parser_ = nullptr;
  std::string path_;
};

}  // namespace mmusim::cli
