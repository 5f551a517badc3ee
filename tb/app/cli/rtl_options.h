// The options that name a Verilog design, say what its ports cannot, and ask for its waveform.
#pragma once

#include <cli/options.h>
#include <cosim/cosimulation.h>

namespace mmusim::cli {

class RtlOptions {
 public:
  void declare(CLI::App& parser);
  /// Leaves out the options that only a TLB has.
  void declare_for_mmu(CLI::App& parser);
  /// After parsing. It takes Verilator's +incdir+ and +define+ out of `operands`, and puts there any trace that
  /// followed the files of --rtl.
  void complete(std::vector<std::string>& operands);

  bool is_mmu() const { return unit_ == "mmu"; }
  /// The files that no output may overwrite.
  std::vector<std::string> inputs() const;
  /// Throws an InputError if waveforms are asked for, and that of any core cannot be written.
  void claim_waves(const Settings& settings, const std::vector<std::string>& all_inputs) const;
  /// The options that name an MMU and describe it, for another command line.
  host::Words design_words() const;

  cosim::CosimOptions cosim;

 private:
  void declare_wave(CLI::App& parser);
  void declare_design(CLI::App& parser);
  void declare_tlb_habits(CLI::App& parser);
  void declare_mmu_habits(CLI::App& parser);

  void take_traces_from_files(std::vector<std::string>& operands);

  std::string unit_ = "tlb";
  std::string checker_;
  bool has_no_assertions_ = false;
  std::map<std::string, host::Words> for_verilator_{{"-I", {}}, {"-D", {}}, {"-U", {}}, {"-G", {}},
                                                    {"-f", {}}, {"-F", {}}, {"-y", {}}};
  std::vector<const CLI::Option*> of_tlb_;
  std::vector<const CLI::Option*> of_mmu_;
};

/// --unit.
void declare_unit(CLI::App& parser, std::string& unit);
/// --rtl-extensions and --rtl-physical-bits.
std::vector<const CLI::Option*> declare_mmu_features(CLI::App& parser, std::vector<std::string>& extensions,
                                                     unsigned& physical_bits);

}  // namespace mmusim::cli
