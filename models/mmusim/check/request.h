// What an MMU is asked, what it answers, and the fences that it is given.
#pragma once

#include <mmusim/base/translation.h>
#include <mmusim/riscv/satp.h>

#include <array>

namespace mmusim::check {

using riscv::Satp;

/// The registers that an address is translated under.
struct Space {
  Satp satp;                    ///< For a guest, vsatp.
  std::optional<Satp> hgatp{};  ///< Only a guest has this.

  Asid vmid() const { return hgatp ? hgatp->asid : Asid{}; }
  /// Both are the host's, or both the same guest's.
  bool shares_machine_with(const Space& other) const {
    return hgatp.has_value() == other.hgatp.has_value() && vmid() == other.vmid();
  }
  bool operator==(const Space& other) const { return satp == other.satp && hgatp == other.hgatp; }
};

/// Where a request comes from, if not from an ordinary instruction in its own mode.
enum class Via : u8 {
  plain,
  hlv,      ///< The hypervisor's load or store in a guest's memory.
  hlvx,     ///< Such a load, which needs X in place of R.
  machine,  ///< Machine mode.
  mprv,     ///< Machine mode, whose loads and stores have the access's privilege.
};

struct Request {
  Access access;
  Space space;
  bool sum = false;
  bool mxr = false;        ///< The host's, which holds in both stages.
  bool may_update = true;  ///< menvcfg.ADUE. Without it, an MMU that could set A and D faults on them.
  bool guest_mxr = false;
  Via via = Via::plain;

  bool is_of_machine() const { return via == Via::machine || via == Via::mprv; }
  bool is_translated() const { return !is_of_machine() || (via == Via::mprv && access.kind != AccessKind::fetch); }
};

enum class FaultKind : u8 { access, page, guest_page };

/// RISC-V's exception code.
constexpr u8 cause_of(FaultKind fault, AccessKind kind) {
  constexpr std::array<std::array<u8, 3>, 3> codes{{{1, 5, 7}, {12, 13, 15}, {20, 21, 23}}};
  return codes.at(raw(fault)).at(raw(kind));
}

constexpr std::optional<FaultKind> kind_of_cause(u64 cause) {
  for (const FaultKind fault : {FaultKind::access, FaultKind::page, FaultKind::guest_page}) {
    for (const AccessKind kind : {AccessKind::fetch, AccessKind::load, AccessKind::store}) {
      if (cause_of(fault, kind) == cause) return fault;
    }
  }
  return std::nullopt;
}

/// An MMU need not tell more than the address, or that there is none.
struct Answer {
  std::optional<PhysicalAddress> physical{};  ///< Nothing for a fault.
  std::optional<u64> cause{};
  std::optional<u64> guest_physical{};
  std::optional<u8> memory_type{};
};

struct Fence {
  enum class Kind : u8 { sfence, vvma, gvma };

  std::optional<u64> address{};
  std::optional<Asid> id{};  ///< An ASID, or for hfence.gvma a VMID.
  Kind kind = Kind::sfence;
  Satp hgatp{};  ///< Of the guest to which hfence.vvma applies.
};

}  // namespace mmusim::check
