// The registers of the MMU, timer, signals and disk: byte offsets of 64-bit words, and their encodings.
// docs/registers.md describes what each does.
#pragma once

#include <mmusim/base/translation.h>

namespace mmusim {

/// Where a machine's bus puts each device. Each core finds its own MMU, timer and signals at these addresses.
struct DeviceMap {
  static constexpr u64 window = 0x1000;
  static constexpr PhysicalAddress mmu{0x1000};
  static constexpr PhysicalAddress timer{0x2000};
  static constexpr PhysicalAddress disk{0x3000};
  static constexpr PhysicalAddress compressed_swap{0x4000};
  static constexpr PhysicalAddress signals{0x5000};
  static constexpr PhysicalAddress host_swap{0x6000};
};

enum class MmuRegister : u16 {
  format = 0x00,
  root = 0x08,
  bound = 0x10,
  asid = 0x18,
  control = 0x20,
  kernel_root = 0x28,
  kernel_start = 0x30,
  table_window = 0x38,
  fault_address = 0x40,
  fault_status = 0x48,
  privilege = 0x50,
  host_format = 0x58,
  host_root = 0x60,
  fault_guest_physical = 0x68,
  host_control = 0x70,
  vmid = 0x78,
  entry_page = 0x80,
  entry_frame = 0x88,
  entry_attributes = 0x90,
  select = 0x98,
  index = 0xa0,
  wired = 0xa8,
  command = 0xb0,
  victim = 0xb8,
  accessed_bitmap = 0xc0,
  dirty_bitmap = 0xc8,
};

/// The bits of MmuRegister::control. MmuRegister::host_control has only `usage_faults`.
struct MmuControl {
  static constexpr u64 sum = bit(0);
  static constexpr u64 mxr = bit(1);
  static constexpr u64 usage_faults = bit(2);
  static constexpr u64 software_refill = bit(3);
  static constexpr u64 usage_in_tlb = bit(4);
  static constexpr u64 all = low_bits(5);
};

/// MmuRegister::select: a level, to which `huge_array` may be added.
struct TlbSelect {
  static constexpr u64 first = 0;
  static constexpr u64 instruction = 1;
  static constexpr u64 second = 2;
  static constexpr u64 huge_array = 4;
};

enum class TlbCommand : u8 {
  probe = 1,
  read,
  write_indexed,
  write_by_policy,
  update,
  invalidate_all,
  invalidate_asid,
  invalidate_address,
  invalidate_both,
  take_usage,
  invalidate_host_all,
  invalidate_host_address,
};

inline TlbCommand command_for(const Invalidation& which) {
  if (which.asid) return which.address ? TlbCommand::invalidate_both : TlbCommand::invalidate_asid;
  return which.address ? TlbCommand::invalidate_address : TlbCommand::invalidate_all;
}

/// What MmuRegister::index reads after a probe that found nothing.
inline constexpr u64 probe_failed = bit(63);

/// MmuRegister::entry_attributes.
struct EntryAttributes {
  bool valid = false;
  PageFlags flags = PageFlags::none;
  PageSize size;
  Asid asid{};

  constexpr u64 encode() const { return raw(flags) | (valid ? bit(7) : 0) | size.shift() << 8 | u64{raw(asid)} << 16; }
  static constexpr EntryAttributes decode(u64 word) {
    return {(word & bit(7)) != 0, static_cast<PageFlags>(word) & PageFlags::all,
            PageSize::from_shift(static_cast<unsigned>(word >> 8) & 63), static_cast<Asid>(word >> 16)};
  }
};

namespace detail {

/// Calls `write(offset, value)` for each of the register writes that make an invalidation.
template <class Write>
void write_invalidation(const Invalidation& which, Write&& write) {
  if (which.address) write(MmuRegister::entry_page, which.address->value);
  if (which.asid) write(MmuRegister::entry_attributes, EntryAttributes{false, {}, {}, *which.asid}.encode());
  write(MmuRegister::command, u64{raw(command_for(which))});
}

}  // namespace detail

/// MmuRegister::fault_status.
struct FaultStatus {
  Fault fault = Fault::none;
  AccessKind kind = AccessKind::fetch;
  Privilege privilege = Privilege::user;
  bool is_in_second_stage = false;

  constexpr u64 encode() const {
    return raw(fault) | u64{raw(kind)} << 8 | u64{raw(privilege)} << 16 | (is_in_second_stage ? bit(24) : 0);
  }
  static constexpr FaultStatus decode(u64 word) {
    return {static_cast<Fault>(word), static_cast<AccessKind>(word >> 8), static_cast<Privilege>(word >> 16),
            (word & bit(24)) != 0};
  }
};

enum class TimerRegister : u16 { now = 0x00, alarm = 0x08 };

/// How a core reaches the others.
enum class SignalRegister : u16 {
  wake = 0x00,
  interrupt = 0x08,
  broadcast_page = 0x10,
  broadcast_asid = 0x18,
  broadcast = 0x20,  ///< Takes an invalidating TlbCommand.
  answers = 0x28,
};

enum class DiskRegister : u16 {
  volume = 0x00,
  offset = 0x08,
  segment_bytes = 0x10,
  segment = 0x18,
  command = 0x20,
  completion = 0x28,
  queue_depth = 0x30,
};

/// DiskRegister::command. A read goes from the disk to memory.
enum class DiskCommand : u8 { read = 1, write = 2, read_at_once = 3, write_at_once = 4 };
constexpr bool is_at_once(DiskCommand command) { return command >= DiskCommand::read_at_once; }
constexpr bool writes(DiskCommand command) {
  return command == DiskCommand::write || command == DiskCommand::write_at_once;
}
/// DiskRegister::completion. Requests complete in the order of their commands.
enum class DiskCompletion : u8 { none, done, failed };

}  // namespace mmusim
