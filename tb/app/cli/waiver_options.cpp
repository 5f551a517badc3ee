#include <cli/waiver_options.h>

#include <mmusim/base/units.h>
#include <mmusim/trace/io/line_reader.h>

namespace mmusim::cli {

void WaiverOptions::declare(CLI::App& parser) {
  parser.add_flag("--keep-going", keeps_going,
                  "Go on after a mismatch, and give one case for each rule that is broken");
  add_repeated(parser, "--waive", "RULE", rules, "Let this rule be broken, or all")->delimiter(',');
  add_repeated(parser, "--waivers", "FILE", files, "The same, with a rule and its reason on each line");
}

check::Waivers WaiverOptions::read() const {
  check::Waivers waivers;
  for (const std::string& path : files) {
    LineReader lines(as_utf8(open_file(path)));
    waivers.read(lines);
  }
  try {
    for (const std::string& rule : rules) waivers.add(rule);
  } catch (const InputError& error) {
    throw InputError(std::string("--waive: ") + error.what());
  }
  return waivers;
}

void warn_of_unused_waivers(const Json& waivers, Json& warnings) {
  for (const Json& waiver : waivers) {
    if (waiver["count"] == 0) warnings.push_back("nothing needed the waiver of " + plain_text(waiver["rule"]));
  }
}

std::string summarise_waivers(const Json& waivers) {
  std::string text;
  for (const Json& waiver : waivers) {
    if (waiver["count"] == 0) continue;
    const std::string reason = plain_text(waiver["reason"]);
    text += fmt::format("Waived {} time{}: {}{}\n", format_count(waiver["count"]), waiver["count"] == 1 ? "" : "s",
                        plain_text(waiver["rule"]), reason.empty() ? "" : " (" + reason + ")");
  }
  return text;
}

}  // namespace mmusim::cli
