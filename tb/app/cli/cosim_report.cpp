#include <cli/cosim_report.h>
#include <cli/program.h>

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
  return fmt::format("The design hit {:.1f} % of {}, and the configured policy {:.1f} %.\n",
                     100 * cosim["hit_rate"].get<double>(), is_of_stress ? "lookups among pages that fit" : "lookups",
                     100 * cosim.at("reference_hit_rate").get<double>());
}

std::string verdict_of(const Json& cosim) {
  const bool is_mmu = cosim.at("unit") == "mmu";
  const std::string how = cosim.at("checker") == "lockstep" ? "in lockstep"
                          : is_mmu                          ? "with the specification"
                                                            : "by the scoreboard";
  const std::string compared = fmt::format("{} {}{} compared {}", format_count(cosim.at("compared")),
                                           is_mmu ? "answer" : "operation", cosim["compared"] == 1 ? "" : "s", how);
  if (cosim.at("mismatches") != 0) return "The RTL failed: " + compared + ", with a mismatch.";
  return (cosim.at("translated") == 0 ? "No verdict: " : "The RTL passed: ") + compared + ", with no mismatch.";
}

/// The same command, with a waveform of the cycles around the mismatch.
host::Words replay_in_place(u64 cycle) {
  constexpr u64 lead = 200;
  host::Words words = command_line_without({"--wave", "--wave-window", "--json"});
  words.insert(words.begin() + 2, {"--wave", "mismatch.fst", "--wave-window",
                                   fmt::format("{}..{}", cycle - std::min(cycle, lead), cycle + lead)});
  return words;
}

host::Words replay_alone(const std::vector<std::string>& operations, const RtlOptions& options,
                         const MachineOptions& machine) {
  host::Words words{command_line_without({})[0], "cosim", "--unit", "mmu", "--wave", "mismatch.fst"};
  for (const host::Words& more : {options.design_words(), machine.words(), {"--operations", join(operations, "; ")}})
    words.insert(words.end(), more.begin(), more.end());
  return words;
}

}  // namespace

void add_cosim_outcome(Json& result, const cosim::Cosimulation& cosimulation) {
  result["cosim"] = cosimulation.describe();
  for (const std::string& warning : cosimulation.warnings()) result["warnings"].push_back(warning);
  if (result["cosim"]["translated"] == 0)
    result["warnings"].push_back("the RTL never hit, so none of its translations was checked");
}

std::string summarise_cosim(const Json& cosim, bool is_in_full) {
  const bool is_mmu = cosim["unit"] == "mmu";
  std::string text =
      coverage_as_text(is_mmu ? "Coverage of the specification" : "Functional coverage", cosim["coverage"], is_in_full);
  if (cosim.contains("scenarios")) text += "\n" + coverage_as_text("Scenarios", cosim["scenarios"], true);
  return text + hit_rates_of(cosim, is_in_full) + "\n" + verdict_of(cosim) + "\n";
}

report::Page cosim_page(const Json& result) {
  const Json& cosim = result.at("cosim");
  report::Page page{"Co-simulation of " + cosim.at("top").get<std::string>(), {verdict_of(cosim)}};
  if (cosim.contains("hit_rate") && cosim["mismatches"] == 0)
    page.findings.emplace_back(trim(hit_rates_of(cosim, true)));
  for (const Json& warning : result.value("warnings", Json::array()))
    page.findings.push_back("Warning: " + plain_text(warning) + ".");
  for (const auto& [key, title] : {std::pair{"coverage", "Coverage"}, {"scenarios", "Scenarios"}}) {
    if (!cosim.contains(key)) continue;
    report::Table table{title, {"Case", "Times reached"}};
    for (const auto& [name, count] : cosim[key].items()) table.rows.push_back({name, count});
    page.tables.push_back(std::move(table));
  }
  for (const auto& [key, title] : {std::pair{"report", "The mismatch"}, {"replay", "To replay it with a waveform"}}) {
    if (cosim.contains(key)) page.listings.push_back({title, cosim[key]});
  }
  return page;
}

CosimFailure explain_failure(cosim::Cosimulation& cosimulation, const std::string& mismatch, const RtlOptions& options,
                             const MachineOptions& machine) {
  CosimFailure failure{cosimulation.describe(), mismatch};
  const u64 cycle = *cosimulation.failed_at();
  const Json cores = failure.cosim.value("cores", Json::array());
  for (std::size_t core = 0; core < cores.size(); ++core) {
    if (cores[core]["mismatches"] != 0) failure.message += fmt::format("\n  this is the copy of core {}", core);
  }
  const std::vector<std::string> operations = cosimulation.shrink();
  const std::string replay =
      host::shell_line(operations.empty() ? replay_in_place(cycle) : replay_alone(operations, options, machine));
  failure.cosim.update({{"report", mismatch}, {"replay", replay}});
  if (!operations.empty()) {
    failure.cosim["operations"] = operations;
    failure.message += "\n  from reset, these operations bring it about:\n    " + join(operations, "\n    ");
  }
  failure.message += "\n  replay it with a waveform:\n    " + replay;
  return failure;
}

}  // namespace mmusim::cli
