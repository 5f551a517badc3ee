// An MMU with nothing around it but a memory of table entries, on which operations are performed.
#pragma once

#include <cosim/mmu/harness.h>
#include <cosim/mmu/operations.h>

#include <mmusim/base/random.h>

#include <unordered_map>

namespace mmusim::cosim {

/// See `MmuHarness` for what its calls throw.
class MmuBench final : private Surroundings {
 public:
  MmuBench(MmuDevice& device, const MmuShape& shape, Verdicts& verdicts) : harness_(device, shape, *this, verdicts) {}

  /// It may leave requests open, for the next operation to meet.
  void perform(const check::Operation& operation);
  void finish();

  MmuHarness& harness() { return harness_; }

 private:
  check::Word peek(PhysicalAddress entry) override;
  bool is_ready() override { return !delays_ || delays_->chance(0.7); }
  u64 serve(PhysicalAddress entry, std::optional<u64> written) override;
  check::Operations story() override { return log_.all(); }

  void set(const check::SetEntry& change);

  MmuHarness harness_;
  OperationLog log_;
  std::unordered_map<u64, check::Word> words_;
  std::optional<Random> delays_;
  bool is_slow_ = false;
  std::vector<check::Race> races_;
};

}  // namespace mmusim::cosim
