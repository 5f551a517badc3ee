// What comes of a co-simulation: its findings, the files that a regression keeps, and the exit status.
#pragma once

#include <cli/output.h>
#include <cli/rtl_options.h>
#include <cli/waiver_options.h>
#include <cosim/code_coverage.h>

namespace mmusim::cli {

class CosimOutcome {
 public:
  /// `machine` is the options that describe the machine.
  CosimOutcome(RtlOptions& rtl, const MachineOptions& machine) : rtl_(rtl), machine_(machine) {}

  void declare(CLI::App& parser);
  /// The names of those options.
  static std::vector<std::string> names();
  /// The files that it reads.
  const std::vector<std::string>& inputs() const { return waivers_.files; }
  /// Before the design is built.
  void prepare(const CLI::App& parser, const std::vector<std::string>& all_inputs);

  /// Calls `run`, and gives its result a `cosim` member. If the design stops the run, there is little else in that.
  /// This is the last use of `cosimulation`.
  Json gather(cosim::Cosimulation& cosimulation, const char* schema, const std::function<Json()>& run);
  /// The same under stress for several seeds, each in a process of its own.
  Json gather_seeds(cosim::Cosimulation& cosimulation, const char* schema, u64 seeds, u64 cycles);

  /// Writes its files, and adds the warnings.
  void complete(Json& result);
  /// After the result has been delivered. Throws a Mismatch or an Error unless the design has passed.
  void require_pass(const Json& cosim) const;

 private:
  Json describe(const cosim::BrokenRule::Case& finding) const;
  void write_log(std::string_view line);

  RtlOptions& rtl_;
  const MachineOptions& machine_;
  WaiverOptions waivers_;
  bool requires_coverage_ = false;
  OptionalOutput junit_{outputs::junit};
  OptionalOutput code_coverage_file_{outputs::code_coverage};
  cosim::CodeCoverage code_coverage_;
  std::string log_path_;
  std::optional<OutputFile> log_;
  std::string unwritten_;  ///< Of the log.
};

}  // namespace mmusim::cli
