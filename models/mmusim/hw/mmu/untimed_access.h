// The MMU's two ways round the timed path: debug transport, and direct memory pointers at virtual addresses.
#pragma once

#include <mmusim/hw/mmu/parts.h>

namespace mmusim {

/// Neither sets a bit, fills the TLB or counts.
class UntimedAccess {
 public:
  /// `revoke` tells the initiator that every pointer is void.
  UntimedAccess(const MmuConfig& config, MmuParts& parts, Initiator& memory, std::function<void()> revoke);

  /// Ignores permissions, and stops at the first page that is not mapped.
  unsigned debug(tlm::tlm_generic_payload& payload, Privilege privilege);

  bool offers_pointers() const { return offers_pointers_; }
  /// For one page, and only for what its A and D bits have recorded already.
  bool grant(const tlm::tlm_generic_payload& payload, const Access& access, tlm::tlm_dmi& grant);
  /// Revokes the pointers if they were granted to the other mode.
  void note_privilege(Privilege privilege) {
    if (granted_to_ && granted_to_ != privilege) revoke();
  }
  void revoke();

 private:
  std::optional<Translation> find(const Access& access);

  MmuParts& parts_;
  Initiator& memory_;
  bool offers_pointers_;
  std::function<void()> revoke_;
  std::optional<Privilege> granted_to_;
};

}  // namespace mmusim
