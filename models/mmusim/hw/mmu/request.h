// What a payload asks of the MMU.
#pragma once

#include <mmusim/regs/extensions.h>
#include <mmusim/tlb/tlb.h>

namespace mmusim::detail {

inline Access access_of(const tlm::tlm_generic_payload& payload, const AccessInfo& info) {
  AccessKind kind = info.kind;
  if (payload.is_write()) kind = AccessKind::store;
  if (payload.is_read() && kind == AccessKind::store) kind = AccessKind::load;
  return {VirtualAddress{payload.get_address()}, kind, info.privilege, info.origin};
}

inline Attempt attempt_of(const Access& access, const AccessInfo& info) {
  if (access.counts_apart()) return info.retry ? Attempt::uncounted : Attempt::kernel;
  return info.retry ? Attempt::retry : Attempt::first;
}

}  // namespace mmusim::detail
