// Starts the MMU: builds the kernel's own table, wires its entries and turns translation on.
#pragma once

#include <mmusim/os/vm/memory.h>

namespace mmusim {

/// Returns the kernel's table, or null if the kernel makes no references.
std::unique_ptr<PageTable> start_mmu(const OsConfig& config, const MemoryLayout& layout, MmuDriver& mmu,
                                     TableSet& tables);

}  // namespace mmusim
