// The state of virtual memory, gathered for the parts of the OS that act on it.
#pragma once

#include <mmusim/os/drivers/table_heap.h>
#include <mmusim/os/vm/asid_allocator.h>
#include <mmusim/os/vm/frame_table.h>
#include <mmusim/os/vm/pool.h>
#include <mmusim/os/vm/swap_space.h>

namespace mmusim {

/// Everything through which the OS reaches hardware.
struct Drivers {
  Processor processor;
  TlbFacts tlb;
  MmuDriver mmu{processor, tlb};
  DiskDriver disk{processor};
  DeviceWindow<TimerRegister> timer{processor, DeviceMap::timer};
};

struct VirtualMemory {
  VirtualMemory(const OsConfig& config, const MemoryLayout& layout, const TableFormat& format, Drivers& drivers,
                Stats& stats)
      : page_size(layout.page_size),
        table_heap(drivers.processor, layout, stats),
        tables(format.make_tables(table_heap, config.frames)),
        asids(config.tlb.asid_bits, drivers.mmu, stats),
        frames(layout, config.frames, stats),
        swap(config.swap_bytes, page_size, pages, stats),
        mapper(drivers.mmu, page_size, config.huge.size(), stats),
        pool(config, drivers.processor, mapper, stats) {}

  PageSize page_size;
  TableHeap table_heap;
  std::unique_ptr<TableSet> tables;
  AsidAllocator asids;
  PageStore pages;
  FrameTable frames;
  SwapSpace swap;
  Mapper mapper;
  Pool pool;
};

}  // namespace mmusim
