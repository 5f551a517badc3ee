// The MMU's configuration, and the state that its registers hold.
#pragma once

#include <mmusim/hw/cache/config.h>
#include <mmusim/hw/mmu/walker.h>
#include <mmusim/regs/register_map.h>
#include <mmusim/tlb/prefetcher.h>
#include <mmusim/tlb/tlb.h>

namespace mmusim {

struct PrefetchConfig {
  PrefetchKind kind = PrefetchKind::none;
  unsigned degree = 1;
  unsigned buffer_entries = 16;
};

struct MmuConfig {
  TlbConfig tlb;
  bool perfect_tlb = false;
  WalkerConfig walker;
  PrefetchConfig prefetch;
  CacheConfig cache;  ///< The MMU holds the first level if that is virtual.
  /// Gives the base page size, and the shape of a format that takes any. The format register picks the format.
  PagingConfig paging;
  /// Compares every TLB hit with the table, and throws a Mismatch if the entry is stale.
  bool audit = false;
  /// Grants direct memory pointers at virtual addresses. Accesses through one are neither timed nor counted here.
  bool translated_dmi = false;

  /// Throws an InputError if no such MMU can be built.
  const MmuConfig& checked() const;
};

struct MmuState {
  const TableFormat* format = nullptr;  ///< With none, addresses pass through unchanged.
  TableRoot root;
  TableRoot kernel_root{PhysicalAddress{}, ~u64{0}, true};
  VirtualAddress kernel_start;  ///< Unless zero, addresses from here up are in the kernel's table.
  u64 table_window =
      0;  ///< Unless zero, a user table's entry is read at its physical address plus this, as a virtual one.
  Asid asid{};
  u64 control = 0;
  u64 privilege = 0;  ///< Of a payload that does not say. Bit 0 is the supervisor.
  VirtualAddress fault_address;
  FaultStatus fault_status;
  u64 epoch = 0;  ///< Counts invalidations and changes of context, either of which makes a walk in flight start again.

  bool refills_by_software() const { return (control & MmuControl::software_refill) != 0; }

  PermissionControls controls() const {
    return {(control & MmuControl::sum) != 0, (control & MmuControl::mxr) != 0,
            format != nullptr && format->geometry().traits.supervisor_reaches_user};
  }
  bool keeps_usage_in_tlb() const { return (control & MmuControl::usage_in_tlb) != 0; }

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
