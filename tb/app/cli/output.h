// Where a command's words and results go.
#pragma once

#include <cli/overwrite.h>
#include <report/page.h>

#include <mmusim/base/output_file.h>
#include <mmusim/platform/json.h>

#include <optional>

namespace mmusim::cli {

/// To standard output. Throws an Error if that fails.
void print(std::string_view text);
/// To standard error.
void note(std::string_view message);
void warn(std::string_view message);
void warn_all(const Json& warnings);

/// A paragraph for a terminal, in lines that end between words.
std::string wrapped(const std::string& paragraph);

/// A page's title, first chart, tables and findings.
std::string page_as_text(const report::Page& page);

/// An output file that an option may name. It is opened before the work, so that a bad path is found at once.
class OptionalOutput {
 public:
  explicit OptionalOutput(const OutputKind& kind) : kind_(kind) {}

  CLI::Option* declare(CLI::App& parser, const std::string& option, const std::string& help);
  void open(const std::vector<std::string>& inputs);
  const std::string& path() const { return path_; }
  bool is_wanted() const { return file_.has_value(); }
  /// Does nothing unless a file was named.
  void write(std::string_view contents);

 private:
  const OutputKind& kind_;
  std::string path_;
  std::optional<OutputFile> file_;
};

/// Whether a result has been given that lacks part of its input, so that the command must not succeed.
bool has_given_partial_result();

/// --json: the document goes to a file, or to standard output in place of the text.
class ResultOutput {
 public:
  CLI::Option* declare(CLI::App& parser) {
    return json_.declare(parser, "--json", "Write the result as JSON; - is standard output");
  }
  void open(const std::vector<std::string>& inputs) { json_.open(inputs); }
  void deliver(const Json& document, std::string_view text);
  void deliver_raw(std::string_view json, std::string_view text);

 private:
  OptionalOutput json_{outputs::result};
};

}  // namespace mmusim::cli
