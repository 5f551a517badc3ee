// Co-simulation of a whole MMU, in a machine or under stress.
#include <cosim/mmu/design.h>
#include <cosim/mmu/rtl_mmu.h>
#include <cosim/mmu/shrink.h>
#include <cosim/mmu/stress.h>

namespace mmusim::cosim {
namespace {

class MmuCosimulation final : public Cosimulation {
 public:
  MmuCosimulation(const CosimOptions& options, MmuDesign design) : options_(options), design_(std::move(design)) {
    Copy& first = add_copy_of_design();
    if (options.runs_alone) first.harness = &bench_.emplace(*first.device, design_.shape).harness();
  }

  void install(MachineConfig& machine) override {
    machine.os.tlb.may_hold_faults = true;
    machine.mmu.make_external = [this](const MmuState& state, Initiator& memory) {
      Copy& copy = std::exchange(is_installed_, true) ? add_copy_of_design() : copies_[0];
      return copy.in_machine->attach(state, memory);
    };
  }

  void conclude(Json& result) override {
    if (!options_.source.is_own()) result["tlb"].erase("reach_bytes");
  }

  void stress(u64 cycles) override {
    stress_.emplace(design_.shape, options_.seed).run(*bench_, *copies_[0].device, cycles, copies_[0].log);
  }

  void replay(const std::string& operations) override {
    for (const MmuOperation& operation : parse_operations(operations, design_.shape.levels)) {
      copies_[0].log.add(operation);
      bench_->perform(operation);
    }
  }

  void keep_waves() override {
    for (Copy& copy : copies_) copy.device->keep_wave();
  }

  Json describe() const override {
    Json cosim{{"top", options_.source.is_own() ? "mmusim_mmu" : options_.source.top},
               {"unit", "mmu"},
               {"compared", 0},
               {"translated", 0},
               {"stale_answers", 0},
               {"mismatches", failed_at() ? 1 : 0},
               {"rtl_cycles", 0},
               {"checker", "specification"},
               {"coverage", Json::object()}};
    for (const Copy& copy : copies_) {
      const MmuHarness& harness = *copy.harness;
      add_copy(cosim,
               {{"compared", harness.compared()},
                {"translated", harness.translated()},
                {"stale_answers", harness.stale_answers()},
                {"rtl_cycles", copy.device->cycle()},
                {"coverage", harness.coverage().to_json()}},
               harness.failure().has_value(), copies_.size());
    }
    if (stress_) cosim["scenarios"] = stress_->to_json();
    return cosim;
  }

  std::optional<u64> failed_at() const override {
    return failed() != nullptr ? std::optional(failed()->harness->failure()->cycle) : std::nullopt;
  }

  std::vector<std::string> shrink() override {
    constexpr std::size_t most_shown = 400;
    const Copy& culprit = *failed();
    MmuOperations operations = culprit.log.all();
    if (culprit.in_machine) add_unread_changes(operations, culprit.in_machine->last_path());
    for (Copy& copy : copies_) copy.device.reset();
    operations = cosim::shrink(operations, *culprit.harness->failure(), design_.model, design_.shape);
    std::vector<std::string> lines;
    for (const MmuOperation& operation : operations) lines.push_back(to_text(operation));
    return lines.size() <= most_shown ? lines : std::vector<std::string>{};
  }

 private:
  struct Copy {
    std::optional<MmuDevice> device;
    OperationLog log;
    std::optional<RtlMmu> in_machine;
    MmuHarness* harness = nullptr;
  };

  Copy& add_copy_of_design() {
    Copy& copy = copies_.emplace_back();
    copy.device.emplace(design_.model, options_.wave_of(copies_.size() - 1));
    if (!options_.runs_alone) copy.harness = &copy.in_machine.emplace(*copy.device, design_.shape, copy.log).harness();
    return copy;
  }

  const Copy* failed() const {
    const auto found = std::find_if(copies_.begin(), copies_.end(),
                                    [](const Copy& copy) { return copy.harness->failure().has_value(); });
    return found != copies_.end() ? &*found : nullptr;
  }

  /// A machine's log has only what the design read. Each later change goes just after the last request that read it.
  static void add_unread_changes(MmuOperations& operations, const std::vector<SetEntry>& changes) {
    for (const SetEntry& change : changes) {
      const auto reads_it = [&](const MmuOperation& operation) {
        const auto* const set = std::get_if<SetEntry>(&operation);
        return set != nullptr && set->address == change.address;
      };
      const auto is_request = [](const MmuOperation& operation) {
        return std::holds_alternative<Translate>(operation);
      };
      const auto after_read = std::find_if(operations.rbegin(), operations.rend(), reads_it).base();
      const auto request = std::find_if(after_read, operations.end() - 1, is_request);
      operations.insert(std::min(request + 1, operations.end() - 1), change);
    }
  }

  const CosimOptions& options_;
  MmuDesign design_;
  std::deque<Copy> copies_;  ///< One for each core.
  bool is_installed_ = false;
  std::optional<MmuBench> bench_;
  std::optional<MmuStress> stress_;
};

}  // namespace

std::unique_ptr<Cosimulation> cosimulate_mmu(const CosimOptions& options, Settings& settings) {
  return std::make_unique<MmuCosimulation>(options, build_mmu(options, settings));
}

}  // namespace mmusim::cosim
