// `mmusim cosim`: the machine with a Verilog TLB or MMU in it, or that design alone under random stress.
#include <cli/cosim_report.h>
#include <cli/simulation.h>

#include <mmusim/base/embedded.h>
#include <mmusim/base/units.h>

namespace mmusim {

const EmbeddedFiles& wrapper_templates();

namespace cli {
namespace {

class CosimCommand : public SimulationCommand {
 public:
  void declare(CLI::App& parser) {
    SimulationCommand::declare(parser);
    CLI::Option* const stress = add_parsed(
        parser, "--stress", "N", [this](auto& text) { stress_ = parse_count(text); },
        "In place of traces: N cycles of random operations");
    add_parsed(
        parser, "--operations", "TEXT", [this](auto& text) { operations_ = text; },
        "In place of traces: these operations on an MMU, as a mismatch lists them")
        ->excludes(stress);
    parser.add_option("--template", template_, "Print a commented wrapper for a design of yours: tlb or mmu")
        ->check(CLI::IsMember({"tlb", "mmu"}).description(""))
        ->type_name("UNIT");
    rtl_.declare(parser);
  }

  void execute() {
    if (!template_.empty()) return print_template();
    Settings settings = machine_.settings();
    check_usage(settings);
    const auto cosimulation = (rtl_.is_mmu() ? cosim::cosimulate_mmu : cosim::cosimulate_tlb)(rtl_.cosim, settings);
    keep_waves_ = [&] { cosimulation->keep_waves(); };
    try {
      rtl_.cosim.runs_alone ? run_alone(*cosimulation) : run_machine(*cosimulation, settings);
    } catch (const Mismatch& mismatch) {
      if (!cosimulation->failed_at()) throw;
      const CosimFailure failure = explain_failure(*cosimulation, mismatch.what(), rtl_, machine_);
      deliver_verdict({{"schema", schema}, {"cosim", failure.cosim}}, "");
      throw Mismatch(failure.message);
    }
  }

 private:
  static constexpr const char* schema = "mmusim.cosim/1";

  void print_template() const {
    refuse_all_but(*parser_, {"--template", "--unit"}, "on --template, which prints to standard output");
    print(wrapper_templates().at(template_ + "_wrapper.sv"));
  }

  void refuse_what_needs_a_machine() const {
    const std::string where = stress_ ? "under --stress" : "with --operations";
    refuse_read_options(*parser_);
    refuse_options(*parser_,
                   {"--warmup", "--limit", "--count", "--check", "--interval", "--explain", "--timeline", "--profile",
                    "--no-symbols"},
                   where + ", where the design runs with no machine around it");
    if (operations_) refuse_options(*parser_, {"--seed"}, where);
  }

  void check_usage(const Settings& settings) {
    rtl_.complete(traces_);
    rtl_.cosim.seed = options_.seed;
    rtl_.cosim.runs_alone = stress_ || operations_;
    if (rtl_.cosim.runs_alone == has_workload(settings))
      throw InputError("name traces to run, or pass --stress N, but not both.");
    if (operations_ && !rtl_.is_mmu()) throw InputError("--operations needs --unit mmu.");
    if (rtl_.cosim.runs_alone) refuse_what_needs_a_machine();
    other_inputs_ = rtl_.inputs();
    rtl_.claim_waves(settings, inputs());
  }

  static void add_outcome(Json& result, const cosim::Cosimulation& cosimulation) {
    result["schema"] = schema;
    add_cosim_outcome(result, cosimulation);
  }

  void run_machine(cosim::Cosimulation& cosimulation, const Settings& settings) {
    if (settings.build().os.huge.is_contiguous_run)
      throw InputError(
          "os.huge_page_size: the RTL's ports have no size for a run of contiguous entries. Set it to auto.");
    options_.configure = [&](MachineConfig& machine) { cosimulation.install(machine); };
    Json result = simulate_traces(settings);
    cosimulation.conclude(result);
    add_outcome(result, cosimulation);
    deliver(result, summarise_cosim(result["cosim"], false));
  }

  void run_alone(cosim::Cosimulation& cosimulation) {
    open_result_outputs();
    observe([&] { stress_ ? cosimulation.stress(*stress_) : cosimulation.replay(*operations_); });
    Json result{{"schema", schema}, {"warnings", Json::array()}};
    add_outcome(result, cosimulation);
    warn_all(result["warnings"]);
    deliver_verdict(result, summarise_cosim(result["cosim"], stress_.has_value()));
  }

  RtlOptions rtl_;
  std::optional<u64> stress_;
  std::optional<std::string> operations_;
  std::string template_;
};

}  // namespace

void add_cosim(CLI::App& app) {
  add_command<CosimCommand>(
      app, "cosim", "Run with a Verilog TLB or MMU in the machine, and check its every answer",
      "  mmusim cosim --unit mmu --stress 300K\n"
      "  mmusim cosim traces/hash.mmt --limit 1M --set tlb.policy=plru --set os.frames=256\n"
      "  mmusim cosim --stress 100K --rtl rtl/examples/two_way*.sv --top two_way_wrapper --set tlb.ways=2\n"
      "  mmusim cosim --template mmu >mmu_wrapper.sv");
}

}  // namespace cli
}  // namespace mmusim
