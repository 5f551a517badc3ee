#include <cosim/mmu/stress.h>

namespace mmusim::cosim {
namespace {

std::vector<Scenario> all_scenarios(const MmuShape& shape) {
  std::vector<Scenario> all;
  for (const auto family :
       {rule_scenarios, refusal_scenarios, change_scenarios, collision_scenarios, cause_scenarios, guest_scenarios}) {
    for (const Scenario& scenario : family(shape)) all.push_back(scenario);
  }
  return all;
}

}  // namespace

MmuStress::MmuStress(const MmuShape& shape, u64 seed, const std::vector<std::string>& skipped)
    : shape_(shape), random_(seed), scenarios_(all_scenarios(shape)), told_(scenarios_.size()) {
  skip_scenarios(scenarios_, skipped);
}

void MmuStress::tell(std::size_t index) {
  const Scenario& scenario = scenarios_[index];
  const std::array roles{&cast_.guest, &cast_.second_stage, &cast_.host};
  const bool takes_turns = shape_.has_two_stages() && !scenario.is_of_guests;
  const u64 told = told_[index];
  RandomTables& tables = takes_turns             ? *roles.at(told % roles.size())
                         : scenario.is_of_guests ? cast_.guest
                                                 : cast_.host;
  scenario.tell({shape_, random_, cast_, tables, takes_turns ? told / roles.size() : told});
}

void MmuStress::end_round() {
  for (const auto& [entry, word] : cast_.script.words) cast_.host.add({check::SetEntry{entry, {}}});
  cast_.host.fence({}, {});
  if (shape_.has_two_stages()) cast_.second_stage.fence({}, {});
  cast_.restart();
  cast_.script.most_frame_bits = cast_.script.most_frame_bits == 32 ? 64 : 32;
}

void MmuStress::run(MmuBench& bench, u64 cycles) {
  const auto perform = [&] {
    for (const check::Operation& operation : cast_.script.operations) bench.perform(operation);
    bench.finish();
    cast_.script.operations.clear();
  };
  for (;;) {
    for (const std::size_t index : shuffled_round(scenarios_, random_)) {
      if (bench.harness().useful_cycles() >= cycles) return;
      tell(index);
      perform();
      ++told_[index];
    }
    end_round();
    perform();
  }
}

Json MmuStress::to_json() const {
  Json counts = Json::object();
  for (std::size_t index = 0; index < scenarios_.size(); ++index) {
    if (scenarios_[index].per_round > 0) counts[scenarios_[index].name] = told_[index];
  }
  return counts;
}

}  // namespace mmusim::cosim
