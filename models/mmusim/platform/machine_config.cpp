#include <mmusim/platform/checks/checks.h>

namespace mmusim {
namespace {

void complete_devices(MachineConfig& config, const Geometry& geometry) {
  const MemoryLayout layout(geometry, config.os);
  if (config.ram.kind == RamKind::dram) complete_dram(config.ram.dram);
  config.ram_base = layout.ram;
  config.ram.bytes = layout.end - layout.ram;
  config.ram.slow_bytes = config.os.tiers.slow_frames * geometry.page_size.bytes();
  config.ram.slow_start = layout.kernel - layout.ram - config.ram.slow_bytes;
  config.cpu.remap = {geometry.address_bits,
                      geometry.sign_extended,
                      geometry.page_size,
                      layout.bytes_taken_from_programs,
                      config.cpu.remap.fold,
                      geometry.traits.segment_size,
                      geometry.traits.splits_instructions,
                      config.cpu.follow_regions};
  config.cpu.announce_first_touch = config.os.preload;

  DiskConfig& disk = config.disk;
  disk.hertz = config.compressed_swap.hertz = config.hertz;
  require(disk.track_seek <= disk.full_seek, "disk.track_seek: it cannot be longer than disk.full_seek.");
  require(config.os.swap_bytes <= disk.capacity, "os.swap_size: {} does not fit a disk.capacity of {}.",
          format_size(config.os.swap_bytes), format_size(disk.capacity));
}

}  // namespace

void complete(MachineConfig& config, const Automatic& automatic) {
  const Geometry geometry = make_format(config.mmu.paging)->geometry();
  complete_paging(config, geometry, automatic);
  complete_segments(config, geometry);
  complete_tlb(config, automatic);
  complete_core(config, automatic);
  complete_miss_handling(config);
  complete_caches(config);
  complete_huge_pages(config, geometry, automatic);
  complete_memory(config, geometry, automatic);
  complete_watermarks(config.os, automatic);
  complete_pressure(config);
  complete_linux(config, geometry);
  complete_devices(config, geometry);
  complete_cores(config, geometry);
  complete_coalescing(config, geometry);
  complete_host(config, geometry, automatic);
}

}  // namespace mmusim
