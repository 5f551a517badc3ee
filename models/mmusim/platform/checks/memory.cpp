// Memory and the disk.
#include <mmusim/base/units.h>
#include <mmusim/platform/checks/checks.h>
#include <mmusim/platform/completion/completion.h>

namespace mmusim {

void check_memory(const MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  require(!config.host.exists() || most_guest_frames(config, geometry) > 0,
          "host.address_bits: these do not reach a guest's memory, which starts at 1 GiB. Raise it.");
  if (automatic.count("os.frames") != 0 && automatic.count("memory.size") == 0) {
    const u64 taken = set_aside_for_swap(config);
    require(taken < config.memory_bytes, "os.swap_size: compressed, it would take {} of a memory.size of {}. Lower it.",
            format_rough_size(taken), format_size(config.memory_bytes));
    require(config.os.frames > 0, "memory.size: {} is too few frames to finish one access, with pages of {}. Raise it.",
            format_size(config.memory_bytes), format_size(geometry.page_size.bytes()));
  }
  require(config.os.frames > 0, "os.frames: 0 is too few frames to finish one access. Give at least 1.");
}

void check_devices(const MachineConfig& config) {
  const DiskConfig& disk = config.disk;
  require(disk.track_seek <= disk.full_seek, "disk.track_seek: it cannot be longer than disk.full_seek.");
  require(config.os.swap_bytes <= disk.capacity, "os.swap_size: {} does not fit a disk.capacity of {}.",
          format_size(config.os.swap_bytes), format_size(disk.capacity));
  if (config.ram.kind != RamKind::dram) return;
  const DramConfig& dram = config.ram.dram;
  require(dram.row_bytes % DramConfig::burst_bytes == 0, "dram.row_size: a row is a whole number of 64-byte bursts.");
  require(dram.refresh_interval == Cycles{} || dram.refresh < dram.refresh_interval,
          "dram.refresh: it must be shorter than dram.refresh_interval.");
}

}  // namespace mmusim
