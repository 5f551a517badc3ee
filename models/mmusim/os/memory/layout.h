// Where things lie in physical memory, and where the kernel lies in virtual memory.
#pragma once

#include <mmusim/os/config.h>

namespace mmusim {

/// RAM holds programs' frames, then the kernel's pages, then page tables up to its end.
struct MemoryLayout {
  /// From the hottest: trap and scheduler code, their data, paging code, its data.
  static constexpr unsigned kernel_pages = 4;
  static constexpr bool is_code(unsigned kernel_page) { return kernel_page % 2 == 0; }

  PageSize page_size;
  PhysicalAddress ram;
  PhysicalAddress kernel;
  PhysicalAddress tables;
  PhysicalAddress end;
  PhysicalAddress end_of_tables;  ///< Lower, if they must fit the kernel's virtual memory.
  VirtualAddress kernel_start;
  u64 bytes_taken_from_programs = 0;  ///< At the top of their address space.

  /// Throws an InputError if the frames do not fit the format's physical addresses.
  MemoryLayout(const Geometry& geometry, const OsConfig& config);
  static u64 most_frames(const Geometry& geometry);

  /// Gives each of the topology's nodes its share of the fast frames and of the tables.
  Topology divide(Topology topology, const OsConfig& config) const;

  /// Added to the physical address of a table, gives its place in the kernel's virtual memory.
  u64 table_window() const { return kernel_page(kernel_pages).value - tables.value; }
  VirtualAddress kernel_page(unsigned index) const { return kernel_start + index * page_size.bytes(); }
};

}  // namespace mmusim
