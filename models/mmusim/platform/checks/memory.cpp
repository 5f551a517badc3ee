// How much memory the machine has.
#include <mmusim/platform/checks/checks.h>

namespace mmusim {
namespace {

/// Frames that are never touched cost the host nothing, so there are more than it could keep the records of. Where
/// they do cost, since they shape a table or are drawn from at random, there are as many as a desktop has.
u64 ample_frames(const MachineConfig& config, const Geometry& geometry) {
  const OsConfig& os = config.os;
  const bool all_count = geometry.traits.table_grows_with_memory || os.scatters_frames || os.fragmentation > 0;
  const u64 frames = std::min({all_count ? bit(22) : bit(26), MachineConfig::most_memory >> geometry.page_size.shift(),
                               MemoryLayout::most_frames(geometry)});
  return config.host.exists() ? std::min(frames, most_guest_frames(config, geometry)) : frames;
}

/// What compressed swap takes of RAM.
u64 set_aside(const MachineConfig& config) {
  if (config.os.swap_device != SwapDevice::compressed) return 0;
  return static_cast<u64>(static_cast<double>(config.os.swap_bytes) / config.compressed_swap.ratio);
}

u64 frames_that_fill_memory(const MachineConfig& config, const Geometry& geometry) {
  const u64 taken = set_aside(config);
  require(taken < config.memory_bytes, "os.swap_size: compressed, it would take {} of a memory.size of {}. Lower it.",
          format_rough_size(taken), format_size(config.memory_bytes));
  const u64 frames = (config.memory_bytes - taken) >> geometry.page_size.shift();
  require(frames > 0, "memory.size: {} is too few frames to finish one access, with pages of {}. Raise it.",
          format_size(config.memory_bytes), format_size(geometry.page_size.bytes()));
  return std::min(frames, MemoryLayout::most_frames(geometry));
}

}  // namespace

void complete_memory(MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  const bool is_sized = automatic.count("memory.size") == 0;
  u64& frames = config.os.frames;
  if (automatic.count("os.frames") != 0)
    frames = is_sized ? frames_that_fill_memory(config, geometry) : ample_frames(config, geometry);
  require(frames > 0, "os.frames: 0 is too few frames to finish one access. Give at least 1.");
  if (is_sized) return;
  config.memory_bytes = std::clamp(frames * geometry.page_size.bytes() + set_aside(config), MachineConfig::least_memory,
                                   MachineConfig::most_memory);
}

}  // namespace mmusim
