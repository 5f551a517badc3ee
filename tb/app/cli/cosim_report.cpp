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
  if (cosim.contains("hit_rate")) {
    text += fmt::format("The design hit {:.1f} % of {}, and the configured policy {:.1f} %.\n",
                        100 * cosim["hit_rate"].get<double>(), is_in_full ? "lookups among pages that fit" : "lookups",
                        100 * cosim["reference_hit_rate"].get<double>());
  }
  const std::string checker = cosim["checker"];
  const std::string how = checker == "lockstep" ? "in lockstep"
                          : is_mmu              ? "with the specification"
                                                : "by the scoreboard";
  return text + fmt::format("\n{}: {} {} compared {}, with no mismatch.\n",
                            cosim["translated"] == 0 ? "No verdict" : "The RTL passed", format_count(cosim["compared"]),
                            std::string(is_mmu ? "answer" : "operation") + (cosim["compared"] == 1 ? "" : "s"), how);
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
