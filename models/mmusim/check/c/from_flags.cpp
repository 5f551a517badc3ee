#include <mmusim/base/error.h>
#include <mmusim/check/c/from_flags.h>
#include <mmusim/check/mmusim_check.h>

#include <fmt/format.h>

namespace mmusim::check {
namespace {

constexpr bool has_any(unsigned flags, unsigned wanted) { return (flags & wanted) != 0; }
constexpr bool has_all(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

[[noreturn, gnu::noinline]] void refuse_flags(unsigned flags, const char* what) {
  throw InputError(fmt::format("the flags {:#x} describe no {}", flags, what));
}

[[noreturn, gnu::noinline]] void refuse_register(const Features& features, u64 word) {
  throw InputError(fmt::format("{:#x} has no mode of {}", word, features.is_rv32 ? "RV32" : "RV64"));
}

Satp register_from(const Features& features, u64 word) {
  const std::optional<Satp> satp = Satp::decode(word, features.is_rv32);
  if (!satp) refuse_register(features, word);
  return *satp;
}

Via via_from(unsigned flags) {
  if (has_any(flags, MMUSIM_CHECK_HLVX)) return Via::hlvx;
  if (has_any(flags, MMUSIM_CHECK_HLV)) return Via::hlv;
  if (has_any(flags, MMUSIM_CHECK_MPRV)) return Via::mprv;
  return has_any(flags, MMUSIM_CHECK_MACHINE) ? Via::machine : Via::plain;
}

bool describes_a_request(unsigned flags) {
  constexpr unsigned of_hypervisor = MMUSIM_CHECK_HLV | MMUSIM_CHECK_HLVX;
  if (flags >= 2 * MMUSIM_CHECK_SVADE) return false;
  if (has_any(flags, MMUSIM_CHECK_FETCH) && has_any(flags, MMUSIM_CHECK_STORE | of_hypervisor)) return false;
  if (has_all(flags, MMUSIM_CHECK_HLVX | MMUSIM_CHECK_STORE)) return false;
  return has_any(flags, MMUSIM_CHECK_GUEST) || !has_any(flags, of_hypervisor | MMUSIM_CHECK_GUEST_MXR);
}

}  // namespace

Features features_from_flags(unsigned flags, unsigned physical_bits) {
  if (flags >= 2 * MMUSIM_CHECK_SVPBMT || has_all(flags, MMUSIM_CHECK_AD_FAULTS | MMUSIM_CHECK_AD_IGNORED) ||
      (has_any(flags, MMUSIM_CHECK_RV32) && has_any(flags, MMUSIM_CHECK_SVNAPOT | MMUSIM_CHECK_SVPBMT))) {
    refuse_flags(flags, "design");
  }
  if (physical_bits < 20 || physical_bits > 56) throw InputError("a physical address has from 20 to 56 bits");
  Features features;
  features.is_rv32 = has_any(flags, MMUSIM_CHECK_RV32);
  if (has_any(flags, MMUSIM_CHECK_AD_FAULTS)) features.usage = UsageScheme::fault;
  if (has_any(flags, MMUSIM_CHECK_AD_IGNORED)) features.usage = UsageScheme::ignore;
  features.svnapot = has_any(flags, MMUSIM_CHECK_SVNAPOT);
  features.svpbmt = has_any(flags, MMUSIM_CHECK_SVPBMT);
  features.physical_bits = physical_bits;
  return features;
}

Request request_from_flags(const Features& features, u64 address, unsigned flags, u64 satp, u64 hgatp) {
  if (!describes_a_request(flags)) refuse_flags(flags, "request");
  Request request;
  request.access.address = VirtualAddress{address};
  if (has_any(flags, MMUSIM_CHECK_STORE)) request.access.kind = AccessKind::store;
  if (has_any(flags, MMUSIM_CHECK_FETCH)) request.access.kind = AccessKind::fetch;
  request.access.privilege = has_any(flags, MMUSIM_CHECK_USER) ? Privilege::user : Privilege::supervisor;
  request.space.satp = register_from(features, satp);
  if (has_any(flags, MMUSIM_CHECK_GUEST)) request.space.hgatp = register_from(features, hgatp);
  request.sum = has_any(flags, MMUSIM_CHECK_SUM);
  request.mxr = has_any(flags, MMUSIM_CHECK_MXR);
  request.guest_mxr = has_any(flags, MMUSIM_CHECK_GUEST_MXR);
  request.may_update = !has_any(flags, MMUSIM_CHECK_SVADE);
  request.via = via_from(flags);
  return request;
}

Fence fence_from_flags(const Features& features, unsigned flags, u64 address, unsigned id, u64 hgatp) {
  if (flags >= 2 * MMUSIM_CHECK_GVMA || has_all(flags, MMUSIM_CHECK_VVMA | MMUSIM_CHECK_GVMA))
    refuse_flags(flags, "fence");
  Fence fence;
  if (has_any(flags, MMUSIM_CHECK_BY_ADDRESS)) fence.address = address;
  if (has_any(flags, MMUSIM_CHECK_BY_ID)) fence.id = static_cast<Asid>(id & low_bits(16));
  if (has_any(flags, MMUSIM_CHECK_GVMA)) fence.kind = Fence::Kind::gvma;
  if (has_any(flags, MMUSIM_CHECK_VVMA)) {
    fence.kind = Fence::Kind::vvma;
    fence.hgatp = register_from(features, hgatp);
  }
  return fence;
}

Answer translation_to(u64 physical, int memory_type) {
  if (memory_type > 3) throw InputError("a memory type is at most 3");
  Answer answer{PhysicalAddress{physical}};
  if (memory_type >= 0) answer.memory_type = static_cast<u8>(memory_type);
  return answer;
}

}  // namespace mmusim::check
