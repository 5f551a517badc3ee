// `mmusim cosim`: the machine with a Verilog TLB or MMU in it, or that design alone under random stress.
#include <cli/cosim_outcome.h>
#include <cli/cosim_report.h>
#include <cli/program.h>
#include <cli/simulation.h>
#include <cli/summary.h>
#include <cli/trace_input.h>
#include <cosim/mmu/operations.h>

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
        "In place of traces: operations on an MMU, as a mismatch lists them, or a file of them")
        ->excludes(stress);
    parser.add_option("--template", template_, "Print a commented wrapper for a design of yours: tlb or mmu")
        ->check(CLI::IsMember({"tlb", "mmu"}).description(""))
        ->type_name("UNIT");
    rtl_.declare(parser);
    outcome_.declare(parser);
    add_parsed(
        parser, "--seeds", "N", [this](auto& text) { seeds_ = parse_within(text, 1, 10'000); },
        "Stress it on N seeds from --seed up, on all processors")
        ->needs(stress);
    add_repeated(parser, "--skip-scenario", "NAME", rtl_.cosim.skipped_scenarios, "Leave it out of an MMU's stress")
        ->delimiter(',')
        ->needs(stress);
  }

  void execute() {
    if (!template_.empty()) return print_template();
    Settings settings = machine_.settings();
    check_usage(settings);
    const Settings as_given = settings;
    const auto cosimulation = (rtl_.is_mmu() ? cosim::cosimulate_mmu : cosim::cosimulate_tlb)(rtl_.cosim, settings);
    keep_waves_ = [&] { cosimulation->keep_waves(); };
    Json result = rtl_.cosim.runs_alone ? run_alone(*cosimulation) : run_machine(*cosimulation, settings, as_given);
    outcome_.complete(result);
    const Json& cosim = result["cosim"];
    const bool was_stopped = cosim["mismatches"] != 0 && !rtl_.cosim.keeps_going && !seeds_;
    const std::string summary = was_stopped ? "" : summarise_cosim(cosim, stress_.has_value());
    if (result.contains("cycles") && cosim["mismatches"] == 0) {
      deliver(result, summary);
    } else {
      warn_all(result["warnings"]);
      deliver_verdict(result, (result.contains("cycles") ? summarise(result) : "") + summary);
    }
    outcome_.require_pass(cosim);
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
    if (seeds_) refuse_options(*parser_, {"--wave", "--log"}, "with --seeds. Give one seed by --seed");
    if (!rtl_.is_mmu()) refuse_options(*parser_, {"--skip-scenario"}, "for a TLB");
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
    other_inputs_.insert(other_inputs_.end(), outcome_.inputs().begin(), outcome_.inputs().end());
    if (operations_ && cosim::names_operations_file(*operations_)) other_inputs_.push_back(*operations_);
    rtl_.claim_waves(settings, inputs());
    outcome_.prepare(*parser_, inputs());
  }

  Json run_machine(cosim::Cosimulation& cosimulation, const Settings& settings, const Settings& as_given) {
    if (!rtl_.is_mmu() && settings.build().os.huge.is_contiguous_run)
      throw InputError(
          "os.huge_page_size: the RTL's ports have no size for a run of contiguous entries. Set it to auto.");
    if (settings.build().os.huge.is_contiguous_run && !rtl_.cosim.has_extension("svnapot"))
      throw InputError("os.huge_page_size: runs of entries need --rtl-extensions svnapot. Otherwise set it to auto.");
    const std::optional<Json> of_model = rtl_.is_mmu() ? run_model(as_given) : std::nullopt;
    options_.configure = [&](MachineConfig& machine) { cosimulation.install(machine); };
    Json result = outcome_.gather(cosimulation, schema, [&] {
      Json counts = simulate_traces(settings);
      cosimulation.conclude(counts);
      return counts;
    });
    if (!of_model || !result.contains("cycles")) return result;
    const Json of_design = figures_to_compare(result);
    for (const auto& [name, figure] : of_design.items())
      result["cosim"].update({{name, figure}, {"reference_" + name, of_model->at(name)}});
    return result;
  }

  /// The same run on the model's own MMU, if the traces can be read twice. What fails is left to the real run.
  std::optional<Json> run_model(const Settings& settings) const {
    const auto is_stored = [](const std::string& path) {
      std::error_code ignored;
      return host::fs::is_regular_file(path, ignored) || host::fs::is_directory(path, ignored);
    };
    bool can_repeat = program_words().empty() && std::all_of(traces_.begin(), traces_.end(), is_stored);
    for (const ProcessPlan& plan : settings.processes()) can_repeat = can_repeat && is_stored(plan.trace);
    if (!can_repeat) return std::nullopt;
    try {
      return Json::parse(host::isolated([&] {
        RunOptions plain = options_;
        plain.check = false;
        plain.explained.reset();
        Workload workload = open_workload(settings, traces_, reading_);
        return to_text(figures_to_compare(simulate(settings, workload, plain)));
      }));
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  /// From outside, a design's hit in any of its levels is an answer that reads no memory.
  static Json figures_to_compare(const Json& result) {
    const auto count = [&](const char* path) {
      const Json* const found = find_path(result, path);
      return found != nullptr ? found->get<u64>() : 0;
    };
    const u64 lookups = count("tlb.lookups") + count("itlb.lookups");
    const u64 misses = count("stlb.lookups") > 0 ? count("stlb.misses") : count("tlb.misses") + count("itlb.misses");
    return {{"hit_rate", 1 - ratio(misses, lookups)},
            {"walk_cycles", count("breakdown.walk")},
            {"cycles", count("busy_cycles")}};
  }

  Json run_alone(cosim::Cosimulation& cosimulation) {
    open_result_outputs();
    if (seeds_) return outcome_.gather_seeds(cosimulation, schema, *seeds_, *stress_);
    return outcome_.gather(cosimulation, schema, [&] {
      observe([&] { stress_ ? cosimulation.stress(*stress_) : cosimulation.replay(*operations_); });
      return Json::object();
    });
  }

  RtlOptions rtl_;
  CosimOutcome outcome_{rtl_, machine_};
  std::optional<u64> seeds_;
  std::optional<u64> stress_;
  std::optional<std::string> operations_;
  std::string template_;
};

}  // namespace

void add_cosim(CLI::App& app) {
  add_command<CosimCommand>(
      app, "cosim", "Run with a Verilog TLB or MMU in the machine, and check its every answer",
      "  mmusim cosim --unit mmu --stress 300K\n"
      "  mmusim cosim --unit mmu --stress 100K --seeds 4 --keep-going --junit mmu.xml\n"
      "  mmusim cosim traces/hash.mmt --limit 1M --set tlb.policy=plru --set os.frames=256\n"
      "  mmusim cosim --stress 100K --rtl rtl/examples/two_way*.sv --top two_way_wrapper --set tlb.ways=2\n"
      "  mmusim cosim --template mmu >mmu_wrapper.sv");
}

}  // namespace cli
}  // namespace mmusim
