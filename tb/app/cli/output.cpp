#include <cli/output.h>

#include <mmusim/base/text.h>

namespace mmusim::cli {
namespace {

bool is_partial = false;

}  // namespace

void print(std::string_view text) { write_file("-", text); }

void note(std::string_view message) { std::fputs(fmt::format("mmusim: {}\n", message).c_str(), stderr); }

void warn(std::string_view message) { note(fmt::format("warning: {}", message)); }

std::string wrapped(const std::string& paragraph) {
  constexpr std::size_t width = 100;
  std::string text;
  std::string line;
  for (const std::string& word : split(paragraph, " ")) {
    const bool is_unit = starts_with(word, "%");
    if (!line.empty() && !is_unit && line.size() + word.size() >= width) text += std::exchange(line, "") + "\n";
    line += line.empty() ? word : " " + word;
  }
  return text + line + "\n";
}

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

CLI::Option* OptionalOutput::declare(CLI::App& parser, const std::string& option, const std::string& help) {
  CLI::Option* const declared = parser.add_option(option, path_, help)->type_name("FILE");
  declare_force(parser);
  return declared;
}

void OptionalOutput::open(const std::vector<std::string>& inputs) {
  if (path_.empty()) return;
  claim_output(path_, kind_, inputs);
  file_.emplace(path_);
}

void OptionalOutput::write(std::string_view contents) {
  if (!file_) return;
  file_->write(contents);
  file_->commit();
}

bool has_given_partial_result() { return is_partial; }

void ResultOutput::deliver(const Json& document, std::string_view text) {
  // A guest has no end of its own to fall short of, and stopping it at the terminal is the usual way out.
  is_partial = is_partial || (document.value("partial", false) && !document.contains("boot"));
  deliver_raw(to_text(document), text);
}

void ResultOutput::deliver_raw(std::string_view json, std::string_view text) {
  json_.write(json);
  if (standard_output_is_free()) print(text);
}

}  // namespace mmusim::cli
