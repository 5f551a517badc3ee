// Stress for an MMU: rounds of scenarios in a random order, each round on new tables.
#pragma once

#include <cosim/mmu/bench.h>
#include <cosim/mmu/scenarios.h>

namespace mmusim::cosim {

class MmuStress {
 public:
  /// Throws an InputError if `skipped` names no scenario.
  MmuStress(const MmuShape& shape, u64 seed, const std::vector<std::string>& skipped);

  /// Until the design has run so many cycles. See `MmuHarness` for what it throws.
  void run(MmuBench& bench, u64 cycles);
  /// How often each scenario has been told to its end.
  Json to_json() const;

 private:
  void tell(std::size_t index);
  void end_round();

  const MmuShape& shape_;
  Random random_;
  Cast cast_{shape_, random_};
  std::vector<Scenario> scenarios_;
  std::vector<u64> told_;
};

}  // namespace mmusim::cosim
