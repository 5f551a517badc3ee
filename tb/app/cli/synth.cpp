// `mmusim synth`: what the configured TLB or MMU costs in gates.
#include <cli/output.h>
#include <cli/rtl_options.h>
#include <cosim/mmu/shape.h>
#include <cosim/rtl/synthesis.h>
#include <cosim/tlb/parameters.h>

#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

class SynthCommand {
 public:
  void declare(CLI::App& parser) {
    parser_ = &parser;
    machine_.declare(parser);
    declare_unit(parser, unit_);
    declare_rtl_level(parser, level_);
    output_.declare(parser);
  }

  void execute() {
    const Settings settings = machine_.settings();
    const bool is_mmu = unit_ == "mmu";
    if (is_mmu) refuse_options(*parser_, {"--rtl-level"}, "with --unit mmu");
    const auto parameters = cosim::TlbParameters::of_own(settings.build(), level_);
    const cosim::OwnModule module =
        is_mmu ? cosim::own_mmu(settings, cosim::MmuShape::of(settings)) : parameters.module();
    output_.open(machine_.files);
    Json result{{"schema", "mmusim.synth/1"}, {"estimate", "generic library"}};
    result.update(cosim::synthesise(module));
    for (const auto& [name, value] : module.parameters) result["parameters"][name] = value;

    std::string text =
        fmt::format("{}{}-entry {} TLB: {}-bit VPN, {}-bit PPN, {}-bit ASID\n", is_mmu ? "MMU with a " : "",
                    parameters.array.entries, tlb_policy_names.at(raw(parameters.array.policy)), parameters.vpn_bits,
                    parameters.ppn_bits, parameters.asid_bits);
    for (const auto& [label, key] : {std::pair{"Flip-flops", "flip_flops"},
                                     {"Gates", "gates"},
                                     {"Gate equivalents", "gate_equivalents"},
                                     {"Logic depth", "logic_depth"}}) {
      text += fmt::format("  {:<18}{:>10}\n", label, format_count(result[key]));
    }
    text +=
        "These are estimates for a generic library of two-input gates and flip-flops, with no CAM or RAM cells.\n"
        "Use them to compare designs, not to predict a real process's area or clock.\n";
    output_.deliver(result, text);
  }

 private:
  const CLI::App* parser_ = nullptr;
  MachineOptions machine_;
  std::string unit_;
  TlbLevel level_ = TlbLevel::first;
  ResultOutput output_;
};

}  // namespace

void add_synth(CLI::App& app) {
  add_command<SynthCommand>(app, "synth", "Estimate the area and logic depth of our Verilog TLB or MMU with Yosys",
                            "  mmusim synth --set tlb.entries=16 --set tlb.policy=plru\n"
                            "  mmusim synth --unit mmu --set tlb.entries=8 --set paging.format=sv39");
}

}  // namespace mmusim::cli
