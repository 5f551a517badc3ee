// The MMU's configuration, and the state that its registers hold.
#pragma once

#include <mmusim/paging/format.h>
#include <mmusim/regs/register_map.h>
#include <mmusim/tlb/tlb.h>

namespace mmusim {

struct WalkerConfig {
  Cycles step_latency{1};  ///< To judge each entry, after it has been read.
};

struct MmuConfig {
  TlbConfig tlb;
  bool perfect_tlb = false;
  WalkerConfig walker;
  /// Gives the base page size, and the shape of a format that takes any. The format register picks the format.
  PagingConfig paging;
  /// Compares every TLB hit with the table, and throws a Mismatch if the entry is stale.
  bool audit = false;
};

struct MmuState {
  const TableFormat* format = nullptr;  ///< With none, addresses pass through unchanged.
  TableRoot root;
  TableRoot kernel_root{PhysicalAddress{}, ~u64{0}, true};
  VirtualAddress kernel_start;  ///< Unless zero, addresses from here up are in the kernel's table.
  Asid asid{};
  u64 control = 0;
  VirtualAddress fault_address;
  FaultStatus fault_status;

  PermissionControls controls() const { return {(control & MmuControl::sum) != 0, (control & MmuControl::mxr) != 0}; }

  /// The walk that `access` calls for.
  Walk walk_for(const Access& access) const {
    Walk walk;
    walk.access = access;
    walk.root = kernel_start.value != 0 && access.address >= kernel_start ? kernel_root : root;
    walk.asid = asid;
    walk.controls = controls();
    walk.needs = usage_for(access.kind);
    walk.may_update = (control & MmuControl::usage_faults) == 0;
    return walk;
  }
};

}  // namespace mmusim
