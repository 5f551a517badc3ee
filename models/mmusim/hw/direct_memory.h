// The fast path's view of RAM across the bus, with nothing in between.
#pragma once

#include <mmusim/hw/burst.h>
#include <mmusim/hw/bus_schedule.h>
#include <mmusim/hw/ram.h>

namespace mmusim {

class DirectMemory final : public BurstMemory {
 public:
  DirectMemory(BusSchedule& bus, const Ram& ram) : bus_(bus), ram_(ram) {}

  Terms terms() const override { return {bus_.crossing(1) + ram_.latency(), bus_.width(), false}; }
  bool is_quiet(Cycles now) const override { return bus_.is_quiet(now); }

  Cycles perform(Span<const Reference> references, const PhysicalAddress* /*physical*/) override {
    return bus_.pass_unopposed(references.size(), 1) + ram_.latency() * references.size();
  }

 private:
  BusSchedule& bus_;
  const Ram& ram_;
};

}  // namespace mmusim
