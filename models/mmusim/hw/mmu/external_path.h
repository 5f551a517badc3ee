// The way of an access through an external MMU.
#pragma once

#include <mmusim/hw/mmu/access_path.h>
#include <mmusim/hw/mmu/external_mmu.h>

namespace mmusim::detail {

class ExternalPath final : public AccessPath {
 public:
  ExternalPath(const MmuConfig& config, MmuParts& parts, Initiator& memory, Stats& stats);

  void translate(const Access& access, unsigned bytes, Attempt attempt, Timeline& time, Outcome& outcome) override;
  void transfer(tlm::tlm_generic_payload& payload, const Access& /*access*/, const Translation& /*translation*/,
                Timeline& time) override {
    memory_->b_transport(payload, time.delay());
  }
  void invalidate(const Invalidation& which, Timeline& time) override { external_->invalidate(which, time); }
  bool is_direct() const override { return false; }

 private:
  void count(const ExternalMmu::Answer& answer, AccessKind kind, Attempt attempt);

  const MmuState& state_;
  MmuParts& parts_;
  Initiator& memory_;
  const EventHub& events_;
  std::unique_ptr<ExternalMmu> external_;
  u64& walks_;
  u64& reads_;
  u64& accessed_sets_;
  u64& dirty_sets_;
};

}  // namespace mmusim::detail
