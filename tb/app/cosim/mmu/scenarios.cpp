#include <cosim/mmu/scenarios.h>

#include <utility>

namespace mmusim::cosim {

std::vector<std::size_t> shuffled_round(const std::vector<Scenario>& scenarios, Random& random) {
  std::vector<std::size_t> order;
  for (std::size_t index = 0; index < scenarios.size(); ++index)
    order.insert(order.end(), scenarios[index].per_round, index);
  for (std::size_t left = order.size(); left > 1; --left) std::swap(order[left - 1], order[random.below(left)]);
  return order;
}

}  // namespace mmusim::cosim
