// What the OS and the disk report. What preloading does takes no time, and is not reported.
#pragma once

#include <mmusim/base/core_set.h>
#include <mmusim/base/events/channel.h>
#include <mmusim/base/translation.h>

namespace mmusim {
namespace event {

/// The OS has read the MMU's fault registers.
struct FaultRead {
  Interval time;
  Fault fault;
  Access access;
};

/// An access that has faulted is taken up again within a trap. It is the kernel's own, or one that had to wait.
struct FaultResumed {
  Access access;
};

/// A call that populates a range has come to its next page.
struct PopulationAdvanced {};

struct FrameFilled {
  Interval time;
  PhysicalAddress frame;
  bool is_copy;  ///< Of a page that was shared. Otherwise it holds zeros.
};

/// The OS has asked the disk for pages.
struct PageInStarted {
  Interval time;
  PhysicalAddress first_frame;
  std::size_t pages;
  bool from_swap;
};

struct PageEvicted {
  Interval time;
  VirtualAddress page;  ///< In one of the spaces that mapped it, or zero.
  PhysicalAddress frame;
  bool is_dirty;
};

struct HugePageMade {
  Interval time;
  Translation translation;
};

/// The OS is about to write an entry where none is valid. Preloading reports this too.
struct EntryMade {
  Translation translation;
  const CoreSet& cores;  ///< Any other flushes the ASID before it uses it.
};

struct DaemonWoke {
  Interval time;
  u64 free_frames;
};

struct ProcessSwappedOut {
  Interval time;
  ProcessId process;
};

struct DiskTransfer {
  Interval time;
  bool is_write;
  bool is_swap;
  u64 offset;
  u64 bytes;
};

}  // namespace event

namespace detail {
using OsChannels = Channels<event::FaultRead, event::FrameFilled, event::PageInStarted, event::PageEvicted,
                            event::HugePageMade, event::DaemonWoke, event::ProcessSwappedOut, event::DiskTransfer,
                            event::EntryMade, event::FaultResumed, event::PopulationAdvanced>;
}  // namespace detail
}  // namespace mmusim
