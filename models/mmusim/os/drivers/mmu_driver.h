// Programs the MMU through its registers.
#pragma once

#include <mmusim/os/drivers/processor.h>
#include <mmusim/regs/register_map.h>

namespace mmusim {

struct FaultReport {
  Fault fault;
  Access access;
};

class MmuDriver {
 public:
  explicit MmuDriver(Processor& processor) : registers_(processor, DeviceMap::mmu) {}

  void enable(const PagingConfig& paging);
  void set_kernel_table(VirtualAddress start, TableRoot root);
  void activate(TableRoot root, Asid asid);
  FaultReport read_fault();

  void invalidate(const Invalidation& which);
  /// `array` is a TlbSelect.
  void set_wired(u64 array, unsigned count);
  void write_entry(u64 array, unsigned index, const Translation& translation);

 private:
  void stage(const Translation& translation);

  DeviceWindow<MmuRegister> registers_;
  u64 bound_ = ~u64{0};
};

}  // namespace mmusim
