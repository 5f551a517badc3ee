// The registers that describe a request, which every kind of disk has.
#pragma once

#include <mmusim/hw/devices/register_bank.h>
#include <mmusim/regs/register_map.h>

#include <vector>

namespace mmusim::detail {

struct DiskRequestRegisters {
  u64 volume = 0;
  u64 offset = 0;
  u64 segment_bytes = 0;
  std::vector<PhysicalAddress> segments;  ///< Each write of the register adds one.

  void declare_in(RegisterBank& bank) {
    bank.declare(DiskRegister::volume, volume);
    bank.declare(DiskRegister::offset, offset);
    bank.declare(DiskRegister::segment_bytes, segment_bytes);
    bank.declare(DiskRegister::segment, nullptr, [this](u64 address) {
      segments.emplace_back(address);
      return true;
    });
  }
};

inline bool is_disk_command(u64 value) {
  return value >= raw(DiskCommand::read) && value <= raw(DiskCommand::write_at_once);
}

}  // namespace mmusim::detail
