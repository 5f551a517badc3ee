// Software refill: on a TLB miss, the OS walks the table itself and writes the entry through the MMU's registers.
// It also serves the kernel's own faults, on its pages or on tables that lie in its virtual memory.
#pragma once

#include <mmusim/os/memory/virtual_memory.h>
#include <mmusim/os/spaces/tlb_lines.h>

namespace mmusim {

class RefillHandler {
 public:
  RefillHandler(const OsConfig& config, const MemoryLayout& layout, const TableFormat& format, Drivers& drivers,
                TlbLines& lines, Stats& stats);

  /// On each core: wires the kernel's entries and turns translation on. The first builds the kernel's table.
  void boot(TableSet& tables);
  /// For a miss, or a hit that lacks A or D. False if the table does not allow the access, which is then a page fault.
  bool refill(const FaultReport& report, AddressSpace* space);
  /// For a fault of the kernel's own, after which its access can be retried.
  void on_kernel_fault(const FaultReport& report);

 private:
  Translation kernel_translation(unsigned page) const;
  void wire(u64 array, unsigned count);
  void run_own_code();
  void drive(Walk& walk);
  u64 perform(const Walk& walk);
  std::vector<Translation> line_around(const Walk& found);

  const OsConfig& config_;
  const MemoryLayout& layout_;
  const TableFormat& format_;
  Processor& processor_;
  MmuDriver& mmu_;
  TlbLines& lines_;
  std::unique_ptr<PageTable> kernel_table_;
  unsigned wired_pages_ = 0;  ///< A bit for each of the kernel's pages.

  u64& refills_;
  u64& reads_;
  u64& kernel_refills_;
  u64& table_faults_;
};

}  // namespace mmusim
