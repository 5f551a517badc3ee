// Co-simulation of a whole MMU, in a machine or under stress.
#include <cosim/mmu/design.h>
#include <cosim/mmu/rtl_mmu.h>
#include <cosim/mmu/shrink.h>
#include <cosim/mmu/stress.h>

#include <deque>

namespace mmusim::cosim {
namespace {

constexpr std::array oddity_names{"answer_without_request", "address_changed_while_waiting"};

class MmuCosimulation final : public Cosimulation {
 public:
  MmuCosimulation(const CosimOptions& options, MmuDesign design)
      : options_(options),
        design_(std::move(design)),
        verdicts_{check::Findings(options.waivers), options.keeps_going} {
    if (options.log) verdicts_.log = [&options](const check::Operation& one) { options.log(to_text(one) + "\n"); };
  }

  void install(MachineConfig& machine) override {
    machine.os.tlb.may_hold_faults = true;
    machine.mmu.make_external = [this](const MmuState& state, Initiator& memory) {
      Copy& copy = add_copy_of_design();
      copy.in_machine.emplace(*copy.device, design_.shape, verdicts_, copies_.size() - 1);
      copy.harness = &copy.in_machine->harness();
      return copy.in_machine->attach(state, memory);
    };
  }

  void conclude(Json& result) override {
    if (!options_.source.is_own()) result["tlb"].erase("reach_bytes");
  }

  void stress(u64 cycles) override {
    stress_.emplace(design_.shape, options_.seed, options_.skipped_scenarios);
    stress_->run(make_bench(), cycles);
  }

  void replay(const std::string& given) override {
    const check::Operations operations = read_operations(given, design_.shape);
    MmuBench& bench = make_bench();
    for (const check::Operation& operation : operations) bench.perform(operation);
    bench.finish();
  }

  std::vector<ClockedDesign*> designs() override {
    std::vector<ClockedDesign*> all;
    for (Copy& copy : copies_) all.push_back(&copy.device->design);
    return all;
  }

  Json describe() const override {
    Json cosim{{"top", options_.source.is_own() ? "mmusim_mmu" : options_.source.top},
               {"unit", "mmu"},
               {"compared", 0},
               {"translated", 0},
               {"stale_answers", 0},
               {"mismatches", 0},
               {"rtl_cycles", 0},
               {"checker", "specification"},
               {"coverage", Json::object()},
               {"notes", Json::object()},
               {"waivers", Json::array()}};
    for (const Copy& copy : copies_) {
      const Referee& referee = copy.harness->referee;
      add_copy(cosim,
               {{"compared", referee.compared},
                {"translated", referee.translated},
                {"stale_answers", referee.stale_answers},
                {"mismatches", referee.mismatches},
                {"rtl_cycles", copy.device->design.cycle()},
                {"coverage", referee.coverage.to_json()}},
               copies_.size());
      for (std::size_t index = 0; index < oddity_names.size(); ++index) {
        const auto [count, first_cycle] = referee.oddities.at(index);
        if (count > 0) add_note(cosim, oddity_names.at(index), {{"count", count}, {"first_cycle", first_cycle}});
      }
    }
    for (const auto& [rule, reason, uses] : verdicts_.findings.waivers().all())
      cosim["waivers"].push_back({{"rule", rule}, {"reason", reason}, {"count", uses}});
    if (stress_) cosim["scenarios"] = stress_->to_json();
    return cosim;
  }

  bool has_failed() const override { return verdicts_.findings.mismatches() > 0; }

  std::vector<BrokenRule> findings() override {
    std::vector<BrokenRule> all;
    for (const check::Finding& found : verdicts_.findings.all()) {
      BrokenRule& broken = all.emplace_back(BrokenRule{found.rule, found.count, {}});
      for (const Verdicts::Case& one : verdicts_.cases) {
        if (one.rule == found.rule) broken.cases.push_back(shrunk(one));
      }
    }
    return all;
  }

 private:
  BrokenRule::Case shrunk(const Verdicts::Case& whole) const {
    constexpr std::size_t most_shown = 400;
    const MmuHarness& harness = *copies_[whole.core].harness;
    BrokenRule::Case shown{whole.report, whole.cycle, whole.core};
    if (const auto [operations, report] = shrink(whole, {design_, options_.seed, harness.patience});
        !operations.empty() && operations.size() <= most_shown) {
      for (const check::Operation& operation : operations) shown.operations.push_back(to_text(operation));
      if (options_.runs_alone) shown.report = report;
    }
    if (stress_ && !harness.referee.has_walked_rightly &&
        (whole.rule == "needless_fault" || whole.rule == "wrong_address"))
      shown.report += "\n  hint:    No walk of this run was right. Check paging.format, and the wrapper's connections";
    return shown;
  }

  struct Copy {
    std::optional<MmuDevice> device;
    std::optional<RtlMmu> in_machine;
    MmuHarness* harness = nullptr;
  };

  Copy& add_copy_of_design() {
    Copy& copy = copies_.emplace_back();
    copy.device.emplace(design_.model, options_.wave_of(copies_.size() - 1), options_.seed);
    return copy;
  }

  MmuBench& make_bench() {
    Copy& copy = add_copy_of_design();
    copy.harness = &bench_.emplace(*copy.device, design_.shape, verdicts_).harness();
    return *bench_;
  }

  const CosimOptions& options_;
  MmuDesign design_;
  Verdicts verdicts_;
  std::deque<Copy> copies_;  ///< One for each core.
  std::optional<MmuBench> bench_;
  std::optional<MmuStress> stress_;
};

}  // namespace

std::unique_ptr<Cosimulation> cosimulate_mmu(const CosimOptions& options, Settings& settings) {
  return std::make_unique<MmuCosimulation>(options, build_mmu(options, settings));
}

}  // namespace mmusim::cosim
