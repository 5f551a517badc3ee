// The MMU's memory-mapped registers: translation control, fault status, and the TLB's management port.
#pragma once

#include <mmusim/hw/devices/register_bank.h>
#include <mmusim/hw/mmu/parts.h>

#include <map>

namespace mmusim {

class MmuRegisters {
 public:
  struct Listeners {
    /// Hears of every other write that could alter a translation.
    std::function<void(const std::optional<Invalidation>&)> changed;
    std::function<void(std::optional<PhysicalAddress> guest_physical)> host_invalidated;
  };

  /// Declares the registers in `bank`.
  MmuRegisters(RegisterBank& bank, PagingConfig paging, MmuParts& parts, Listeners listeners);
  /// For the host format register.
  void shape_second_stage(PagingConfig host) { host_ = std::move(host); }
  MmuRegisters(const MmuRegisters&) = delete;
  MmuRegisters& operator=(const MmuRegisters&) = delete;

 private:
  // registers.cpp: the control of translation, and the fault status.
  void declare_context(MmuRegister offset, u64& value, u64 known_bits = ~u64{0});
  void declare_second_stage();
  void context_changed();
  bool set_tag(u64 asid, u64 shifted_vmid);
  bool set_format(u64 code);
  bool set_host_format(u64 code);

  // tlb_port.cpp
  void declare_tlb_port();
  bool select(u64 array);
  bool set_wired(u64 count);
  bool execute(u64 command);
  void fill(AccessKind kind, const Translation& entry);
  bool invalidate(const Invalidation& which);
  bool invalidate_host(std::optional<PhysicalAddress> guest_physical);
  bool access_by_index(TlbCommand command);
  void take_usage(TlbArray& array, unsigned index, unsigned subpages);
  u64 next_victim();

  TlbPart selected_part() const { return select_ >= TlbSelect::huge_array ? TlbPart::huge : TlbPart::main; }
  TlbLevel selected_level() const { return static_cast<TlbLevel>(select_ % TlbSelect::huge_array); }
  TlbArray* selected_array();
  Asid staged_asid() const;
  std::optional<Translation> staged() const;
  void stage(const std::optional<Translation>& translation);

  RegisterBank& bank_;
  PagingConfig paging_;
  PagingConfig host_;
  MmuState& state_;
  MmuParts& parts_;
  Listeners tell_;
  u64 asid_mask_;
  std::map<u64, std::unique_ptr<TableFormat>> formats_;  ///< Kept, since a walk in flight may still use an old one.

  std::map<u64, std::unique_ptr<TableFormat>> host_formats_;
  u64 format_ = 0;
  u64 host_format_ = 0;
  u64 entry_page_ = 0;
  u64 entry_frame_ = 0;
  u64 entry_attributes_ = 0;
  u64 select_ = 0;
  u64 index_ = 0;
  u64 accessed_bitmap_ = 0;
  u64 dirty_bitmap_ = 0;
  std::map<u64, u64> wired_;  ///< By selected array.
};

}  // namespace mmusim
