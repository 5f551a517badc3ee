#include <cli/cosim_report.h>
#include <cli/waiver_options.h>

#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::cli {
namespace {

std::string coverage_as_text(const char* title, const Json& bins, bool is_in_full) {
  std::string table;
  std::vector<std::string> missed;
  for (const auto& [name, count] : bins.items()) {
    table += fmt::format("  {:<34}{:>12}{}\n", name, format_count(count), count == 0 ? "  not reached" : "");
    if (count == 0) missed.push_back(name);
  }
  const std::string reached = fmt::format("{} of {} bins reached.\n", bins.size() - missed.size(), bins.size());
  if (is_in_full) return fmt::format("{}\n{}{}", title, table, reached);
  return fmt::format("\n{}: {}{}", title, reached,
                     missed.empty() ? "" : "These were not, and --stress reaches them: " + join(missed, ", ") + ".\n");
}

std::string hit_rates_of(const Json& cosim, bool is_of_stress) {
  if (!cosim.contains("hit_rate")) return "";
  const double own = 100 * cosim["hit_rate"].get<double>();
  const double reference = 100 * cosim.at("reference_hit_rate").get<double>();
  if (!cosim.contains("reference_cycles")) {
    return fmt::format("The design hit {:.1f} % of {}, and the configured policy {:.1f} %.\n", own,
                       is_of_stress ? "lookups among pages that fit" : "lookups", reference);
  }
  const auto row = [&](const char* title, const std::string& key) {
    return fmt::format("  {:<22}{:>16}{:>16}\n", title, format_count(cosim.at(key)),
                       format_count(cosim.at("reference_" + key)));
  };
  return fmt::format("\n{:<24}{:>16}{:>16}\n  {:<22}{:>14.3f} %{:>14.3f} %\n", "For the same sizes", "The design",
                     "The model", "Hits in any level", own, reference) +
         row("Cycles of walks", "walk_cycles") + row("Busy cycles", "cycles");
}

std::string code_coverage_of(const Json& cosim) {
  if (!cosim.contains("code_coverage")) return "";
  const auto reached = [&](const char* kind) {
    const Json& counts = cosim["code_coverage"].at(kind);
    return format_count(counts.at("reached")) + " of " + format_count(counts.at("points"));
  };
  return fmt::format("Of the design's code, {} line points and {} toggles were reached.\n", reached("lines"),
                     reached("toggles"));
}

std::string verdict_of(const Json& cosim) {
  const bool is_mmu = cosim.at("unit") == "mmu";
  const std::string how = cosim.at("checker") == "lockstep" ? "in lockstep"
                          : is_mmu                          ? "with the specification"
                                                            : "by the scoreboard";
  const std::string compared =
      fmt::format("{} {}{} compared {}{}", format_count(cosim.at("compared")), is_mmu ? "answer" : "operation",
                  cosim["compared"] == 1 ? "" : "s", how,
                  cosim.contains("seeds") ? fmt::format(" on {} seeds", cosim["seeds"].size()) : "");
  if (cosim.at("mismatches") == 1) return "The RTL failed: " + compared + ", with a mismatch.";
  if (cosim["mismatches"] != 0)
    return fmt::format("The RTL failed: {}, with {} mismatches.", compared, format_count(cosim["mismatches"]));
  return (has_verdict(cosim) ? "The RTL passed: " : "No verdict: ") + compared + ", with no mismatch.";
}

report::Table table_of(const char* title, std::vector<std::string> columns, const Json& rows,
                       std::initializer_list<const char*> keys) {
  report::Table table{title, std::move(columns)};
  for (const Json& row : rows) {
    table.rows.emplace_back();
    for (const char* key : keys) table.rows.back().push_back(row.at(key));
  }
  table.leads = true;
  return table;
}

void add_findings(report::Page& page, const Json& cosim) {
  if (const Json findings = cosim.value("findings", Json::array()); !findings.empty()) {
    page.tables.push_back(table_of("Rules broken", {"Rule", "Times", "Seed"}, findings, {"rule", "count", "seed"}));
    for (const Json& finding : findings)
      page.listings.push_back({plain_text(finding.at("rule")), tell_finding(finding)});
  } else {
    for (const auto& [key, title] : {std::pair{"report", "The mismatch"}, {"replay", "To replay it with a waveform"}}) {
      if (cosim.contains(key)) page.listings.push_back({title, cosim[key]});
    }
  }
  if (const Json waivers = cosim.value("waivers", Json::array()); !waivers.empty())
    page.tables.push_back(table_of("Waivers", {"Rule", "Times", "Reason"}, waivers, {"rule", "count", "reason"}));
}

}  // namespace

/// A TLB that never hits has shown no translation. An MMU's fault is an answer like any other.
bool has_verdict(const Json& cosim) { return cosim.at(cosim.at("unit") == "mmu" ? "compared" : "translated") != 0; }

const char* why_no_verdict(const Json& cosim) {
  return cosim.at("unit") == "mmu" ? "the RTL was never asked to translate."
                                   : "the RTL never hit, so none of its translations was checked.";
}

std::vector<std::string> coverage_holes(const Json& cosim) {
  std::vector<std::string> holes;
  for (const char* table : {"coverage", "scenarios"}) {
    if (!cosim.contains(table)) continue;
    for (const auto& [name, count] : cosim[table].items()) {
      if (count == 0) holes.push_back(name);
    }
  }
  return holes;
}

std::string summarise_cosim(const Json& cosim, bool is_in_full) {
  const bool is_mmu = cosim["unit"] == "mmu";
  std::string text =
      coverage_as_text(is_mmu ? "Coverage of the specification" : "Functional coverage", cosim["coverage"], is_in_full);
  if (cosim.contains("scenarios")) text += "\n" + coverage_as_text("Scenarios", cosim["scenarios"], true);
  text += code_coverage_of(cosim) + hit_rates_of(cosim, is_in_full) + "\n";
  text += summarise_waivers(cosim.value("waivers", Json::array()));
  return text + verdict_of(cosim) + "\n";
}

std::string tell_finding(const Json& finding) {
  std::string text = plain_text(finding.at("report"));
  if (finding.contains("core")) text += fmt::format("\n  this is the copy of core {}", finding["core"].get<u64>());
  if (const std::vector<std::string> lines = split(plain_text(finding.at("operations")), ";"); !lines.empty())
    text += "\n  from reset, these operations bring it about:\n    " + join(lines, "\n    ");
  text += "\n  replay it with a waveform:\n    " + plain_text(finding.at("replay"));
  for (const Json& other : finding.value("other_cases", Json::array()))
    text += "\n\nthe same rule in another way: " + tell_finding(other);
  return text;
}

std::string tell_findings(const Json& cosim) {
  const Json& findings = cosim["findings"];
  if (findings.size() == 1) return tell_finding(findings[0]);
  std::string text = fmt::format("the RTL broke {} rules", findings.size());
  std::string list = "\n\nThe rules, and how often each was broken:";
  for (const Json& finding : findings) {
    text += "\n\n" + plain_text(finding["rule"]) + ": " + tell_finding(finding);
    list += fmt::format("\n  {:<34}{:>12}", plain_text(finding["rule"]), format_count(finding["count"]));
  }
  return text + list;
}

report::Page cosim_page(const Json& result) {
  const Json& cosim = result.at("cosim");
  report::Page page{"Co-simulation of " + cosim.at("top").get<std::string>(), {verdict_of(cosim)}};
  if (cosim.contains("hit_rate") && !cosim.contains("reference_cycles") && cosim["mismatches"] == 0)
    page.findings.emplace_back(trim(hit_rates_of(cosim, true)));
  for (const Json& warning : result.value("warnings", Json::array()))
    page.findings.push_back("Warning: " + plain_text(warning) + ".");
  add_findings(page, cosim);
  for (const auto& [key, title] : {std::pair{"coverage", "Coverage"}, {"scenarios", "Scenarios"}}) {
    if (!cosim.contains(key)) continue;
    report::Table table{title, {"Case", "Times reached"}};
    for (const auto& [name, count] : cosim[key].items()) table.rows.push_back({name, count});
    page.tables.push_back(std::move(table));
  }
  if (!cosim.contains("code_coverage")) return page;
  page.findings.emplace_back(trim(code_coverage_of(cosim)));
  const std::vector<std::string> missed = cosim["code_coverage"].at("lines_not_reached");
  if (!missed.empty()) page.listings.push_back({"Lines that were not reached", join(missed, "\n")});
  return page;
}

}  // namespace mmusim::cli
