#include <cli/cosim_outcome.h>
#include <cli/cosim_report.h>
#include <cli/program.h>
#include <cosim/seeds.h>

#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

/// The same command, with a waveform of the cycles around the mismatch.
host::Words replay_in_place(u64 cycle, u64 seed) {
  constexpr u64 lead = 200;
  host::Words words = command_line_without(
      {"--wave", "--wave-window", "--json", "--out", "--junit", "--log", "--code-coverage", "--seeds", "--seed"});
  words.insert(words.begin() + 2, {"--wave", "mismatch.fst", "--wave-window",
                                   fmt::format("{}..{}", cycle - std::min(cycle, lead), cycle + lead)});
  if (seed != 1) words.insert(words.begin() + 2, {"--seed", std::to_string(seed)});
  return words;
}

host::Words replay_alone(const std::string& operations, const RtlOptions& options, const MachineOptions& machine) {
  host::Words words{command_line_without({})[0], "cosim", "--unit", "mmu", "--wave", "mismatch.fst"};
  if (options.cosim.seed != 1) words.insert(words.end(), {"--seed", std::to_string(options.cosim.seed)});
  for (const host::Words& more : {options.design_words(), machine.words(), {"--operations", operations}})
    words.insert(words.end(), more.begin(), more.end());
  return words;
}

void warn_of_notes(const Json& notes, Json& warnings) {
  for (const auto& [name, note] : notes.items()) {
    warnings.push_back(fmt::format(
        "the RTL {} {} time{}, first in its cycle {}. That breaks no rule",
        name == "answer_without_request" ? "answered with no request" : "changed mem_addr_o while it waited for memory",
        format_count(note["count"]), note["count"] == 1 ? "" : "s", note["first_cycle"].get<u64>()));
  }
}

}  // namespace

void CosimOutcome::declare(CLI::App& parser) {
  parser.option_defaults()->group("For a regression");
  waivers_.declare(parser);
  parser.add_flag("--require-coverage", requires_coverage_, "Fail if a bin or a scenario was never reached");
  junit_.declare(parser, "--junit", "Write a test case for each seed, as JUnit XML");
  code_coverage_file_.declare(parser, "--code-coverage", "Measure lines and toggles, and write them as Verilator does");
  parser.add_option("--log", log_path_, "Write all that passes an MMU's ports, for mmusim check")->type_name("FILE");
}

std::vector<std::string> CosimOutcome::names() {
  std::vector<std::string> all = WaiverOptions::names;
  all.insert(all.end(), {"--require-coverage", "--junit", "--code-coverage", "--log"});
  return all;
}

void CosimOutcome::prepare(const CLI::App& parser, const std::vector<std::string>& all_inputs) {
  if (!rtl_.is_mmu()) {
    refuse_options(parser, WaiverOptions::names, "for a TLB, whose checker has only one rule");
    refuse_options(parser, {"--log"}, "for a TLB");
  }
  cosim::CosimOptions& options = rtl_.cosim;
  options.keeps_going = waivers_.keeps_going;
  options.waivers = waivers_.read();
  junit_.open(all_inputs);
  code_coverage_file_.open(all_inputs);
  options.source.measures_coverage = code_coverage_file_.is_wanted();
  if (log_path_.empty()) return;
  claim_output(log_path_, outputs::log, all_inputs);
  log_.emplace(log_path_);
  unwritten_ = outputs::log_opening;
  options.log = [this](std::string_view line) { write_log(line); };
}

void CosimOutcome::write_log(std::string_view line) {
  unwritten_ += line;
  if (unwritten_.size() >= bit(16)) log_->write(std::exchange(unwritten_, {}));
}

Json CosimOutcome::gather(cosim::Cosimulation& cosimulation, const char* schema, const std::function<Json()>& run) {
  Json result{{"schema", schema}, {"warnings", Json::array()}};
  std::string stopping_report;
  try {
    result.update(run());
    result["schema"] = schema;
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    if (!cosimulation.has_failed()) throw;
    if (waivers_.keeps_going) result["warnings"].push_back(std::string("the run ended early: ") + error.what());
    if (!waivers_.keeps_going) stopping_report = error.what();
  }
  for (const std::string& warning : cosimulation.warnings()) result["warnings"].push_back(warning);
  if (code_coverage_file_.is_wanted()) {
    for (const cosim::ClockedDesign* design : cosimulation.designs()) code_coverage_.add(design->code_coverage());
  }
  Json cosim = cosimulation.describe();
  cosim["findings"] = Json::array();
  for (cosim::BrokenRule& broken : cosimulation.findings()) {
    cosim::BrokenRule::Case& first = broken.cases.at(0);
    // A machine has added where it stood.
    if (first.report.empty() || (!stopping_report.empty() && !rtl_.cosim.runs_alone)) first.report = stopping_report;
    Json finding{{"rule", broken.rule}, {"count", broken.count}};
    finding.update(describe(first));
    if (cosim.contains("cores")) finding["core"] = first.core;
    for (std::size_t index = 1; index < broken.cases.size(); ++index)
      finding["other_cases"].push_back(describe(broken.cases[index]));
    cosim["findings"].push_back(finding);
  }
  result["cosim"] = std::move(cosim);
  return result;
}

Json CosimOutcome::describe(const cosim::BrokenRule::Case& finding) const {
  const std::string operations = join(finding.operations, "; ");
  const host::Words replay =
      operations.empty() ? replay_in_place(finding.cycle, rtl_.cosim.seed) : replay_alone(operations, rtl_, machine_);
  return {{"seed", rtl_.cosim.seed},
          {"cycle", finding.cycle},
          {"report", finding.report},
          {"operations", operations},
          {"replay", host::shell_line(replay)}};
}

Json CosimOutcome::gather_seeds(cosim::Cosimulation& cosimulation, const char* schema, u64 seeds, u64 cycles) {
  const u64 first = rtl_.cosim.seed;
  const std::vector<std::string> answers = host::isolated(seeds, [&](std::size_t index) {
    rtl_.cosim.seed = first + index;
    const Json result = gather(cosimulation, schema, [&] {
      cosimulation.stress(cycles);
      return Json::object();
    });
    return to_text(Json{result, code_coverage_.as_file()});
  });
  std::vector<Json> results;
  for (const std::string& answer : answers) {
    const Json both = Json::parse(answer);
    results.push_back(both[0]);
    code_coverage_.add(plain_text(both[1]));
  }
  return cosim::merge_seeds(results, first);
}

void CosimOutcome::complete(Json& result) {
  Json& cosim = result["cosim"];
  if (!cosim["findings"].empty()) {
    const Json first = cosim["findings"][0];
    cosim.update({{"report", first["report"]}, {"replay", first["replay"]}});
    if (!plain_text(first["operations"]).empty()) cosim["operations"] = split(plain_text(first["operations"]), ";");
  }
  if (code_coverage_file_.is_wanted()) cosim["code_coverage"] = code_coverage_.to_json();
  // A run that a mismatch has stopped may not have come to what a waiver is for.
  if (cosim["mismatches"] == 0 || waivers_.keeps_going)
    warn_of_unused_waivers(cosim.value("waivers", Json::array()), result["warnings"]);
  warn_of_notes(cosim.value("notes", Json::object()), result["warnings"]);
  code_coverage_file_.write(code_coverage_.as_file());
  junit_.write(as_junit(cosim, rtl_.cosim.seed, requires_coverage_));
  if (!log_) return;
  log_->write(unwritten_);
  log_->commit();
}

void CosimOutcome::require_pass(const Json& cosim) const {
  if (cosim["mismatches"] != 0) throw Mismatch(tell_findings(cosim));
  if (const std::vector<std::string> holes = coverage_holes(cosim); requires_coverage_ && !holes.empty())
    throw Mismatch("--require-coverage: these were never reached: " + join(holes, ", ") + ".");
  if (!has_verdict(cosim)) throw Error(std::string("there is no verdict, since ") + why_no_verdict(cosim));
}

}  // namespace mmusim::cli
