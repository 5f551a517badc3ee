#include <cli/output.h>
#include <cli/program.h>
#include <host/files.h>
#include <host/process.h>

#include <set>

namespace mmusim::cli {
namespace {

std::set<std::string> claimed_outputs;

}  // namespace

void print(std::string_view text) { write_file("-", text); }

void note(std::string_view message) { std::fputs(fmt::format("mmusim: {}\n", message).c_str(), stderr); }

void warn(std::string_view message) { note(fmt::format("warning: {}", message)); }

std::string page_as_text(const report::Page& page) {
  std::string text = page.title + "\n\n";
  if (const std::string plot = page.charts.empty() ? "" : to_text(page.charts[0]); !plot.empty()) text += plot + "\n";
  for (const report::Table& table : page.tables) text += to_text(table) + "\n";
  for (const std::string& finding : page.findings) text += finding + "\n";
  return text;
}

void warn_all(const Json& warnings) {
  constexpr std::size_t most_shown = 10;
  for (std::size_t index = 0; index < std::min(warnings.size(), most_shown); ++index)
    warn(warnings[index].get<std::string>());
  if (warnings.size() > most_shown)
    warn(fmt::format("and {} more, which the JSON holds", warnings.size() - most_shown));
}

void claim_output(const std::string& path, const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) refuse_overwrite(path, input);
  for (const std::string& word : program_words()) refuse_overwrite(path, word);
  if (!program_words().empty()) refuse_overwrite(path, host::find_program(program_words()[0]).value_or(""));
  std::error_code ignored;
  const bool is_standard = path == "-" || path == "/dev/stdout";
  const std::string place = is_standard ? "-" : host::fs::weakly_canonical(host::fs::absolute(path), ignored).string();
  if (!claimed_outputs.insert(place).second && place != "/dev/null")
    throw InputError(path + ": two outputs have this name. Give each its own.");
}

bool standard_output_is_free() { return claimed_outputs.count("-") == 0; }

CLI::Option* OptionalOutput::declare(CLI::App& parser, const std::string& option, const std::string& help) {
  return parser.add_option(option, path_, help)->type_name("FILE");
}

void OptionalOutput::open(const std::vector<std::string>& inputs) {
  if (path_.empty()) return;
  claim_output(path_, inputs);
  file_.emplace(path_);
}

void OptionalOutput::write(std::string_view contents) {
  if (!file_) return;
  file_->write(contents);
  file_->commit();
}

void ResultOutput::deliver_raw(std::string_view json, std::string_view text) {
  json_.write(json);
  if (standard_output_is_free()) print(text);
}

}  // namespace mmusim::cli
