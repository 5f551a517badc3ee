// The specification's rules, and the other situations that an MMU must handle.
#pragma once

#include <cosim/coverage.h>
#include <cosim/mmu/shape.h>

#include <mmusim/check/walk.h>

namespace mmusim::cosim {

/// What the harness sees besides answers and fences.
enum class Occasion : u8 {
  update_loses_race,
  fence_during_walk,
  reset_during_walk,
  abort_during_read,
  requests_overlap,
  both_ports_wait,
  reads_overlap,
};

class MmuCoverage {
 public:
  explicit MmuCoverage(const MmuShape& shape);

  void sample_answer(const check::Request& request, const check::Walk& walk, bool has_read);
  void sample_update(u64 bits_set);
  void sample_fence(const check::Fence& fence);
  void sample(Occasion occasion, bool happens = true) { occasions_.at(raw(occasion))->count_if(happens); }

  Json to_json() const { return all_.to_json(); }

 private:
  using Bin = Coverage::Bin;
  /// A kind of translation that succeeds.
  struct Case {
    Bin* bin;
    bool (*applies)(const check::Request&, const check::Walk&);
  };

  void add_rules(const MmuShape& shape);
  void add_cases(const MmuShape& shape);

  Coverage all_;
  std::array<std::vector<Bin*>, 2> rules_;   ///< By stage.
  std::array<std::vector<Bin*>, 2> leaves_;  ///< By stage and level.
  std::vector<Case> cases_;
  Bin* hit_;
  Bin* hit_that_faults_;
  Bin* table_faults_in_second_stage_;
  std::vector<Bin*> fences_;
  std::vector<Bin*> occasions_;
};

}  // namespace mmusim::cosim
