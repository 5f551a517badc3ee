#include <mmusim/hw/mmu/payload_piece.h>
#include <mmusim/hw/mmu/untimed_access.h>

namespace mmusim {

UntimedAccess::UntimedAccess(const MmuConfig& config, MmuParts& parts, Initiator& memory, std::function<void()> revoke)
    : parts_(parts), memory_(memory), offers_pointers_(config.translated_dmi), revoke_(std::move(revoke)) {
  memory.on_pointers_revoked([this] { this->revoke(); });
}

/// The TLB's answer comes first, since that is the one which a real access would get.
std::optional<Translation> UntimedAccess::find(const Access& access) {
  if (parts_.state.format == nullptr) return identity_at(access.address, parts_.tlb.page_size());
  if (const auto held = parts_.tlb.peek(access, parts_.state.asid)) return held;
  const Walk walk = parts_.inspect(access);
  return walk.fault == Fault::none ? std::optional(walk.leaf) : std::nullopt;
}

unsigned UntimedAccess::debug(tlm::tlm_generic_payload& payload, Privilege privilege) {
  unsigned done = 0;
  while (done < payload.get_data_length()) {
    const VirtualAddress address{payload.get_address() + done};
    const std::optional<Translation> page = find({address, AccessKind::load, privilege});
    if (!page) break;
    const auto bytes = static_cast<unsigned>(std::min<u64>(payload.get_data_length() - done, page->size.room(address)));
    ForwardedPayload piece(
        payload, {payload.get_command(), page->physical(address).value, {payload.get_data_ptr() + done, bytes}});
    const unsigned moved = memory_->transport_dbg(piece);
    done += moved;
    if (moved < bytes) break;
  }
  return done;
}

bool UntimedAccess::grant(const tlm::tlm_generic_payload& payload, const Access& access, tlm::tlm_dmi& grant) {
  grant.init();
  grant.allow_read_write();  // On a refusal this says what is refused, here at every address.
  if (!offers_pointers_) return false;
  note_privilege(access.privilege);
  grant.set_start_address(access.address.value);
  grant.set_end_address(access.address.value);
  const std::optional<Translation> page = find(access);
  const auto allows = [&](AccessKind kind) {
    if (parts_.state.format == nullptr) return true;
    return is_ready_for(page->flags, {access.address, kind, access.privilege}, parts_.state.controls);
  };
  if (!page || !allows(access.kind)) return false;

  const auto command = access.is_store() ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND;
  ForwardedPayload request(payload, {command, page->physical(access.address).value, {}});
  tlm::tlm_dmi physical;
  if (!memory_->get_direct_mem_ptr(request, physical)) return false;
  const u64 first = std::max<u64>(physical.get_start_address(), page->frame.value);
  const u64 last = std::min<u64>(physical.get_end_address(), page->frame.value + (page->size.bytes() - 1));
  const bool reads = physical.is_read_allowed() && allows(access.is_store() ? AccessKind::load : access.kind);
  const bool writes = physical.is_write_allowed() && allows(AccessKind::store);
  grant = physical;
  grant.set_dmi_ptr(physical.get_dmi_ptr() + (first - physical.get_start_address()));
  grant.set_start_address(page->page.value + (first - page->frame.value));
  grant.set_end_address(page->page.value + (last - page->frame.value));
  grant.set_granted_access(static_cast<tlm::tlm_dmi::dmi_access_e>((reads ? tlm::tlm_dmi::DMI_ACCESS_READ : 0) |
                                                                   (writes ? tlm::tlm_dmi::DMI_ACCESS_WRITE : 0)));
  granted_to_ = access.privilege;
  return true;
}

void UntimedAccess::revoke() {
  if (std::exchange(granted_to_, std::nullopt)) revoke_();
}

}  // namespace mmusim
