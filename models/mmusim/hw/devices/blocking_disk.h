// A store with the disk's registers, for which the CPU waits: a request is complete when the write of its command is.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/hw/devices/disk_request.h>
#include <mmusim/hw/devices/register_bank.h>
#include <mmusim/regs/initiator.h>

namespace mmusim {

class BlockingDisk : public sc_core::sc_module {
 public:
  RegisterBank registers;
  Initiator dma{"dma"};

 protected:
  /// Its counters' names start with `section`.
  BlockingDisk(const sc_core::sc_module_name& name, const std::string& section, ModuleContext context);

  /// How long one segment takes, apart from its way over the bus.
  virtual Cycles work_on(bool is_write, u64 offset, u64 bytes, const Timeline& time) = 0;

 private:
  bool execute(u64 command);

  detail::DiskRequestRegisters staged_;
  SparseBytes contents_;
  u64& reads_;
  u64& writes_;
  u64& busy_;
};

}  // namespace mmusim
