#include <mmusim/base/error.h>
#include <mmusim/os/memory/layout.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {

u64 MemoryLayout::most_frames(const Geometry& geometry) {
  return (bit(geometry.physical_bits) / 4 * 3) >> geometry.page_size.shift();
}

MemoryLayout::MemoryLayout(const Geometry& geometry, const OsConfig& config)
    : page_size(geometry.page_size),
      ram(geometry.ram_start()),
      kernel(ram + config.frames * page_size.bytes()),
      tables(kernel + kernel_pages * page_size.bytes()),
      end(bit(geometry.physical_bits)),
      kernel_start(bit(geometry.address_bits)) {
  if (geometry.traits.system_space_is_on_top) kernel_start = VirtualAddress{~low_bits(geometry.address_bits)};
  if (config.frames > most_frames(geometry)) {
    throw InputError(fmt::format("os.frames: this format's {}-bit physical addresses leave room for {} frames, not {}.",
                                 geometry.physical_bits, most_frames(geometry), config.frames));
  }
  u64 kernel_bytes = config.mapped_tables ? bit(geometry.address_bits - 4) : 64 * page_size.bytes();
  if (geometry.has_system_space) kernel_bytes = bit(geometry.address_bits);
  if (config.kernel_references && kernel_bytes < kernel_pages * page_size.bytes()) {
    throw InputError("os.kernel_references: this address space cannot hold the kernel's four pages. Set it to false.");
  }
  end_of_tables = config.mapped_tables ? std::min(end, kernel + kernel_bytes) : end;
  if (geometry.has_system_space || !config.kernel_references) return;
  bytes_taken_from_programs = kernel_bytes;
  kernel_start = kernel_start - bytes_taken_from_programs;
  if (geometry.sign_extended) kernel_start = VirtualAddress{sign_extend(kernel_start.value, geometry.address_bits)};
}

Topology MemoryLayout::divide(Topology topology, const OsConfig& config) const {
  if (topology.nodes == 1) return topology;
  const u64 page = page_size.bytes();
  const u64 share = std::max<u64>((config.frames - config.tiers.slow_frames) / topology.nodes, 1) * page;
  const u64 huge = config.huge.bytes;
  topology.frames = ram;
  topology.frame_bytes_per_node = share >= huge && huge >= page ? share - share % huge : share;
  topology.end_of_frames = kernel;
  topology.tables = tables;
  topology.table_bytes_per_node = (end_of_tables - tables) / topology.nodes / page * page;
  return topology;
}

}  // namespace mmusim
