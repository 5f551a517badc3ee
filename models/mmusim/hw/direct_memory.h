// The fast path's view of RAM across the bus, with nothing in between.
#pragma once

#include <mmusim/hw/burst.h>
#include <mmusim/hw/bus_schedule.h>
#include <mmusim/hw/ram.h>

namespace mmusim {

class DirectMemory final : public BurstMemory {
 public:
  DirectMemory(BusSchedule& bus, Ram& ram, PhysicalAddress base) : bus_(bus), ram_(ram), base_(base) {}

  Terms terms() const override { return {bus_.crossing(sizeof(u64)) + ram_.latency(), bus_.width(), false}; }
  bool is_quiet(Cycles now) const override { return bus_.is_quiet(now); }

  Cycles perform(Span<const Reference> references, const PhysicalAddress* /*physical*/) override {
    return bus_.pass_unopposed(references.size(), 1) + ram_.latency() * references.size();
  }

  Entry read_entry(PhysicalAddress address, unsigned bytes) override {
    if (!ram_.holds(address - base_, bytes)) return {};
    return {ram_.contents().read_word(address - base_, bytes), bus_.pass_unopposed(1, bytes) + ram_.latency()};
  }

 private:
  BusSchedule& bus_;
  Ram& ram_;
  PhysicalAddress base_;
};

}  // namespace mmusim
