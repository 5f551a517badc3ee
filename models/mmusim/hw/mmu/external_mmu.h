// A TLB, walker and permission check from outside the model, such as RTL, in place of the MMU's own.
#pragma once

#include <mmusim/base/translation.h>
#include <mmusim/regs/timeline.h>

namespace mmusim {

/// It translates by the tables in the root registers. The model keeps the registers, the faults and the counts, and
/// still translates the addresses of the kernel's own table.
class ExternalMmu {
 public:
  struct Answer {
    std::optional<PhysicalAddress> physical;  ///< Nothing for a fault.
    unsigned reads = 0;                       ///< With none, it was a hit.
    PageFlags sets = PageFlags::none;         ///< The A and D bits that it set in memory.
    u32 own_cycles = 0;                       ///< Beyond those of a hit, and not spent waiting for memory.
    Fault fault = Fault::not_present;         ///< If it has faulted. It need not tell one page fault from another.
    std::optional<PhysicalAddress> guest_physical{};  ///< Where it was the second stage that faulted.
  };

  virtual ~ExternalMmu() = default;

  /// Passes the cycles that it takes beyond those of a hit.
  virtual Answer translate(const Access& access, Timeline& time) = 0;
  virtual void invalidate(const Invalidation& which, Timeline& time) = 0;
  /// For the running guest: its second stage, at one address or at all, and then all of its own translations.
  virtual void invalidate_host(std::optional<PhysicalAddress> /*guest_physical*/, Timeline& time) {
    invalidate({}, time);
  }
};

}  // namespace mmusim
