// What an access can have to wait for, and where a table entry can be found.
#pragma once

#include <mmusim/base/types.h>

#include <array>

namespace mmusim {

/// From the least to the worst. The last five are what a hypervisor or the OS did about a fault.
enum class MissKind : u8 {
  none,
  usage,
  second_level,
  prefetched,
  walk,
  refill,
  host_fault,
  usage_fault,
  minor_fault,
  zero_fill,
  disk
};
inline constexpr std::array miss_kind_names{"none",        "ad_update", "second_level", "prefetched",
                                            "walk",        "refill",    "host_fault",   "ad_fault",
                                            "minor_fault", "zero_fill", "disk_fault"};

/// That of one reference in a burst.
struct BurstMiss {
  u32 index;
  MissKind kind;
  PageSize page_size;
  Cycles latency;
};

enum class MemoryLevel : u8 { l1, l2, l3, memory };
inline constexpr std::array memory_level_names{"l1", "l2", "l3", "memory"};

/// A MemoryLevel, or what has spared a walk the read.
enum class EntrySource : u8 { l1, l2, l3, memory, walk_cache, host_tlb };
inline constexpr std::array entry_source_names{"l1", "l2", "l3", "memory", "walk_cache", "host_tlb"};

constexpr EntrySource source_of(MemoryLevel level) { return static_cast<EntrySource>(level); }

}  // namespace mmusim
