// The way that an access takes through the MMU to memory: straight through the TLB, first to a virtual cache, or
// through an external MMU.
#pragma once

#include <mmusim/hw/mmu/parts.h>

namespace mmusim::detail {

/// This one is the straight way: by the model's own TLB and walker, with a payload for each table entry.
class AccessPath {
 public:
  AccessPath(MmuParts& parts, Initiator& memory) : parts_(parts), memory_(memory) {}
  virtual ~AccessPath() = default;

  virtual void translate(const Access& access, unsigned bytes, Attempt attempt, Timeline& line, Outcome& outcome);
  /// Moves the data of a payload that has its physical address.
  virtual void transfer(tlm::tlm_generic_payload& payload, const Access& /*access*/, const Translation& /*translation*/,
                        Timeline& time) {
    memory_->b_transport(payload, time.delay());
  }
  /// For translations that the path holds itself.
  virtual void invalidate(const Invalidation& /*which*/, Timeline& /*time*/) {}
  virtual void invalidate_host(std::optional<PhysicalAddress> /*guest_physical*/, Timeline& time) {
    invalidate({}, time);
  }
  /// Whether memory sees each access as it came, which byte enables, streaming and bursts all rely on.
  virtual bool is_direct() const { return true; }

 protected:
  MmuParts& parts_;
  Initiator& memory_;
};

std::unique_ptr<AccessPath> make_access_path(const MmuConfig& config, MmuParts& parts, Initiator& memory, Stats& stats);

}  // namespace mmusim::detail
