#include <mmusim/base/text.h>
#include <mmusim/check/findings.h>
#include <mmusim/check/rules.h>
#include <mmusim/trace/io/line_reader.h>

#include <algorithm>

namespace mmusim::check {

void Waivers::add(std::string_view rule, std::string reason) {
  std::vector<std::string> names = rule_names();
  names.emplace_back("all");
  const std::string name = lower(trim(rule));
  if (std::count(names.begin(), names.end(), name) == 0) {
    const auto nearest = std::min_element(names.begin(), names.end(), [&](const auto& one, const auto& other) {
      return edit_distance(name.substr(0, 100), one) < edit_distance(name.substr(0, 100), other);
    });
    throw InputError("there is no rule " + quote(rule) + ". The nearest is " + *nearest +
                     ", and docs/mmu-rules.md lists them all.");
  }
  const auto known = std::find_if(all_.begin(), all_.end(), [&](const Waiver& one) { return one.rule == name; });
  if (known == all_.end()) return all_.push_back({name, std::move(reason)});
  if (known->reason.empty()) known->reason = std::move(reason);
}

void Waivers::read(LineReader& lines) {
  for (std::size_t count = 0; const std::optional<std::string_view> line = lines.next(); ++count) {
    if (count == most_lines) throw InputError(lines.place() + ": a file of waivers has at most 10,000 lines.");
    const std::string_view text = trim(*line);
    if (text.empty() || text[0] == '#') continue;
    const std::size_t end = std::min(text.find_first_of(" \t:,"), text.size());
    const std::string_view reason = trim(text.substr(std::min(text.find_first_not_of(" \t:,", end), text.size())));
    try {
      add(text.substr(0, end), printable(reason));
      if (reason.empty()) throw InputError("a waiver needs its reason, after the rule's name.");
    } catch (const InputError& error) {
      throw InputError(lines.place() + ": " + error.what());
    }
  }
}

bool Waivers::excuse(const std::string& rule) {
  for (const std::string& name : {rule, std::string("all")}) {
    const auto waiver = std::find_if(all_.begin(), all_.end(), [&](const Waiver& one) { return one.rule == name; });
    if (waiver == all_.end()) continue;
    ++waiver->uses;
    return true;
  }
  return false;
}

Findings::News Findings::note(const std::string& rule, const std::string& report) {
  if (waivers_.excuse(rule)) return News::waived;
  ++mismatches_;
  const auto known = std::find_if(all_.begin(), all_.end(), [&](const Finding& one) { return one.rule == rule; });
  if (known == all_.end()) {
    all_.push_back({rule, report});
    return News::first;
  }
  ++known->count;
  return News::again;
}

}  // namespace mmusim::check
