// An MMU under the specification's checker: it gives requests and fences, serves the memory port, and judges all.
#pragma once

#include <cosim/mmu/coverage.h>
#include <cosim/mmu/device.h>

namespace mmusim::cosim {

/// What lies behind the design's memory port.
class TableStore {
 public:
  virtual ~TableStore() = default;

  virtual u64 peek(PhysicalAddress entry) = 0;
  /// Asked in each cycle in which no answer is owed.
  virtual bool is_ready() = 0;
  /// Makes a read, or a write that is known to take effect. Returns the cycles until its answer.
  virtual u64 serve(PhysicalAddress entry, std::optional<u64> written) = 0;
  /// After each cycle in which the design keeps its user waiting.
  virtual void pass_cycle() {}
};

/// Each call throws a Mismatch if the design goes wrong.
class MmuHarness {
 public:
  struct Answer {
    std::optional<PhysicalAddress> physical;
    unsigned reads = 0;
    u64 bits_set = 0;
  };

  struct Failure {
    u64 cycle;
    std::optional<riscv::Violation> violation;  ///< Otherwise it has hung or stopped.
  };

  MmuHarness(MmuDevice& device, const MmuShape& shape, TableStore& store);

  Answer translate(const riscv::Request& request);
  void fence(const Invalidation& which);
  /// From within a request: a fence after so many cycles, or once the request is over.
  void fence_soon(const Invalidation& which, u64 cycles) {
    pending_fence_ = PendingFence{which, device_.cycle() + cycles};
  }

  riscv::TranslationChecker& checker() { return checker_; }
  const MmuCoverage& coverage() const { return coverage_; }
  u64 compared() const { return compared_; }
  u64 translated() const { return translated_; }
  u64 stale_answers() const { return stale_answers_; }
  const std::optional<Failure>& failure() const { return failure_; }

 private:
  struct Reply {
    u64 word;
    u64 cycle;
  };
  struct PendingFence {
    Invalidation which;
    u64 cycle;
  };

  template <class Work>
  void guarded(Work&& work);
  void await_answer();
  void await_idle();
  MmuDevice::Outputs step();
  void serve(const MemoryRequest& request);
  void note_fence(const Invalidation& which, bool during_walk);
  [[noreturn]] void fail(std::optional<riscv::Violation> violation, const std::string& report);

  MmuDevice& device_;
  const MmuShape& shape_;
  TableStore& store_;
  riscv::TranslationChecker checker_;
  MmuCoverage coverage_;

  riscv::Request request_;  ///< The latest.
  Answer answer_;
  std::optional<Reply> reply_;
  std::optional<PendingFence> pending_fence_;

  u64 compared_ = 0;
  u64 translated_ = 0;
  u64 stale_answers_ = 0;
  std::optional<Failure> failure_;
};

}  // namespace mmusim::cosim
