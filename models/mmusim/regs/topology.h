// Which node each core and each address belongs to. Hardware and the OS must agree on it.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>

namespace mmusim {

/// Cores, programs' frames and the memory for page tables are each cut into equal runs, one for each node. The
/// kernel's own pages are on the first, and a slow tier is on the last.
struct Topology {
  unsigned cores = 1;
  unsigned nodes = 1;
  PhysicalAddress frames;
  u64 frame_bytes_per_node = ~u64{0};
  PhysicalAddress end_of_frames;
  PhysicalAddress tables;
  u64 table_bytes_per_node = ~u64{0};

  unsigned node_of(CoreId core) const { return raw(core) * nodes / cores; }

  unsigned node_of(PhysicalAddress address) const {
    if (address >= end_of_frames && address < tables) return 0;
    const u64 node =
        address >= tables ? (address - tables) / table_bytes_per_node : (address - frames) / frame_bytes_per_node;
    return static_cast<unsigned>(std::min<u64>(node, nodes - 1));
  }
};

}  // namespace mmusim
