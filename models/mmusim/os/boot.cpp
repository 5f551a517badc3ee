#include <mmusim/os/boot.h>

namespace mmusim {
namespace {

Translation kernel_translation(const MemoryLayout& layout, unsigned page) {
  const PageFlags protection = MemoryLayout::is_code(page) ? PageFlags::execute : PageFlags::write | PageFlags::dirty;
  return {layout.kernel_page(page),
          layout.kernel + page * layout.page_size.bytes(),
          layout.page_size,
          {},
          protection | PageFlags::read | PageFlags::accessed | PageFlags::global};
}

/// Wires the hottest of the kernel's pages that this array serves.
void wire_array(u64 array, const OsConfig& config, const MemoryLayout& layout, MmuDriver& mmu) {
  const bool for_code = array == TlbSelect::instruction;
  const unsigned count = for_code ? config.tlb.wired_instruction : config.tlb.wired;
  if (count == 0) return;
  mmu.set_wired(array, count);
  const unsigned pages_per_entry = std::max(config.tlb.subpages, config.tlb.split ? 2U : 1U);
  for (unsigned page = 0; config.kernel_references && page < MemoryLayout::kernel_pages; ++page) {
    if (config.tlb.split && MemoryLayout::is_code(page) != for_code) continue;
    if (page / pages_per_entry < count)
      mmu.write_entry(array, page / pages_per_entry, kernel_translation(layout, page));
  }
}

}  // namespace

std::unique_ptr<PageTable> start_mmu(const OsConfig& config, const MemoryLayout& layout, MmuDriver& mmu,
                                     TableSet& tables) {
  std::unique_ptr<PageTable> table;
  if (config.kernel_references) {
    table = tables.create();
    for (unsigned page = 0; page < MemoryLayout::kernel_pages; ++page) table->map(kernel_translation(layout, page));
    mmu.set_kernel_table(layout.kernel_start, table->root());
  }
  wire_array(TlbSelect::first, config, layout, mmu);
  wire_array(TlbSelect::instruction, config, layout, mmu);
  mmu.enable(config.paging);
  return table;
}

}  // namespace mmusim
