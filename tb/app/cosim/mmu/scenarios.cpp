#include <cosim/mmu/scenarios.h>

#include <mmusim/base/error.h>
#include <mmusim/base/text.h>

#include <algorithm>
#include <utility>

namespace mmusim::cosim {

void skip_scenarios(std::vector<Scenario>& scenarios, const std::vector<std::string>& skipped) {
  for (const std::string& name : skipped)
    scenarios[&find_named(scenarios, name, "scenario") - scenarios.data()].per_round = 0;
  if (std::none_of(scenarios.begin(), scenarios.end(), [](const Scenario& one) { return one.per_round > 0; }))
    throw InputError("--skip-scenario: no scenario is left.");
}

std::vector<std::size_t> shuffled_round(const std::vector<Scenario>& scenarios, Random& random) {
  std::vector<std::size_t> order;
  for (std::size_t index = 0; index < scenarios.size(); ++index)
    order.insert(order.end(), scenarios[index].per_round, index);
  for (std::size_t left = order.size(); left > 1; --left) std::swap(order[left - 1], order[random.below(left)]);
  return order;
}

}  // namespace mmusim::cosim
