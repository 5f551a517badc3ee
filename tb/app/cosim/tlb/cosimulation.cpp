// Co-simulation of a TLB, in a machine or under stress.
#include <cosim/tlb/design.h>
#include <cosim/tlb/rtl_tlb.h>
#include <cosim/tlb/stress.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

class TlbCosimulation final : public Cosimulation {
 public:
  TlbCosimulation(const CosimOptions& options, const TlbDesign& design, Settings& settings)
      : options_(options),
        misspelt_(PortBinding(options.source.top, design.model.ports, tlb_ports()).near_names()),
        design_(design) {
    if (!options.runs_alone) add_copy_of_design();
    for (std::string& warning : misspelt_) {
      warning = fmt::format("A PORT MAY BE MISSPELT in {}, and so go untested. {}", options.source.top, warning);
      fmt::print(stderr, "mmusim: warning: {}\n", warning);
    }
    if (!options.runs_alone) fit_machine(settings);
  }

  void install(MachineConfig& machine) override {
    // One access at a time, so that a mismatch is placed at its reference and cycle.
    if (machine.cpu.path == CpuPath::burst) machine.cpu.path = CpuPath::plain;
    machine.mmu.tlb.replace_array = [this](TlbLevel level, const ArrayConfig&) {
      if (level != options_.level) return std::unique_ptr<RtlTlb>();
      if (std::exchange(is_installed_, true)) add_copy_of_design();
      return std::make_unique<RtlTlb>("rtl_tlb", copies_.back().harness, level);
    };
  }

  void conclude(Json& result) override {
    for (Copy& copy : copies_) {
      if (options_.level != TlbLevel::second) copy.harness.require_a_hit();
    }
    // The scoreboard does not hold a design to the configured size.
    if (!options_.is_lockstep) result[level()].erase("reach_bytes");
  }

  void stress(u64 cycles) override { stress_tlb(add_copy_of_design().harness, cycles, options_.seed); }

  std::vector<ClockedDesign*> designs() override {
    std::vector<ClockedDesign*> all;
    for (Copy& copy : copies_) all.push_back(&copy.device.design());
    return all;
  }

  Json describe() const override {
    Json cosim{{"top", options_.source.is_own() ? "mmusim_tlb" : options_.source.top},
               {"unit", "tlb"},
               {"compared", 0},
               {"translated", 0},
               {"mismatches", 0},
               {"rtl_cycles", 0},
               {"checker", options_.is_lockstep ? "lockstep" : "scoreboard"},
               {"level", level()},
               {"coverage", Json::object()}};
    for (const Copy& copy : copies_) {
      add_copy(cosim,
               {{"compared", copy.harness.compared()},
                {"translated", copy.harness.coverage().hits()},
                {"mismatches", copy.harness.failed_at() ? 1 : 0},
                {"rtl_cycles", copy.device.cycle()},
                {"coverage", copy.harness.coverage().to_json()}},
               copies_.size());
    }
    if (const std::optional<HitRates>& rates = copies_[0].harness.rates())
      cosim.update({{"hit_rate", rates->of_design()}, {"reference_hit_rate", rates->of_reference()}});
    return cosim;
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> all = misspelt_;
    if (const std::optional<HitRates>& rates = copies_[0].harness.rates(); rates && rates->has_gap()) {
      const ArrayConfig& array = copies_[0].device.parameters().array;
      all.push_back(fmt::format(
          "the design hits {0:.1f} % of lookups, where {1} entries in {2} ways hit {3:.1f} %. Its replacement may be "
          "broken. If it is smaller or set-associative, set {4}.entries and {4}.ways",
          100 * rates->of_design(), array.entries, array.ways, 100 * rates->of_reference(), level()));
    }
    return all;
  }

  bool has_failed() const override {
    return std::any_of(copies_.begin(), copies_.end(), [](const Copy& copy) { return copy.harness.failed_at(); });
  }

  /// A TLB's checker is one rule.
  std::vector<BrokenRule> findings() override {
    for (std::size_t core = 0; core < copies_.size(); ++core) {
      if (const std::optional<u64> cycle = copies_[core].harness.failed_at())
        return {{options_.is_lockstep ? "lockstep" : "scoreboard", 1, {{"", *cycle, core}}}};
    }
    return {};
  }

 private:
  struct Copy {
    Copy(const TlbDesign& design, const WaveRequest& wave, const CosimOptions& options)
        : device(design.model, design.parameters, design.habits, wave, options.seed),
          harness(device, options.is_lockstep) {}

    TlbDevice device;
    TlbHarness harness;
  };

  Copy& add_copy_of_design() {
    design_.parameters.array.lfsr_seed = lfsr_seed_for(options_.seed);
    return copies_.emplace_back(design_, options_.wave_of(copies_.size()), options_);
  }

  std::string level() const { return tlb_level_names.at(raw(options_.level)); }

  void fit_machine(Settings& settings) const {
    const TlbPins& pins = copies_[0].device.pins();
    const std::string wired = level() + ".wired";
    const Json config = settings.to_json();
    if (const Json* count = find_path(config, wired); count != nullptr && *count != 0 && !pins.can_wire()) {
      if (!settings.is_automatic(wired)) throw InputError(wired + ": the design has no port set_wired_i. Set it to 0.");
      settings.set(wired, "0");
    }
    if (settings.build().mmu.paging.usage == UsageMode::tlb &&
        !(pins.can_write() && pins.can_read() && pins.can_update()))
      throw InputError("paging.ad_update: with tlb, the design needs the ports write_i, read_valid_o and update_i.");
  }

  const CosimOptions& options_;
  std::vector<std::string> misspelt_;
  TlbDesign design_;
  std::deque<Copy> copies_;  ///< One for each core.
  bool is_installed_ = false;
};

}  // namespace

std::unique_ptr<Cosimulation> cosimulate_tlb(const CosimOptions& options, Settings& settings) {
  return std::make_unique<TlbCosimulation>(options, build_tlb(options, settings), settings);
}

}  // namespace mmusim::cosim
