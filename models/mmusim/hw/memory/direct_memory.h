// One core's view of RAM across the bus, with no socket in between. It books the same times as a payload would.
#pragma once

#include <mmusim/hw/cores/node_distance.h>
#include <mmusim/hw/memory/bus_schedule.h>
#include <mmusim/hw/memory/ram.h>

namespace mmusim {

class DirectMemory {
 public:
  DirectMemory(BusSchedule& bus, Ram& ram, PhysicalAddress base) : bus_(bus), ram_(ram), base_(base) {}

  BusSchedule& bus() const { return bus_; }
  const SparseBytes& contents() const { return ram_.contents(); }
  PhysicalAddress base() const { return base_; }
  bool holds(PhysicalAddress address, u64 bytes) const {
    return address - base_ < size_ && bytes <= size_ - (address - base_);
  }

  /// In no time.
  bool swap(PhysicalAddress address, unsigned bytes, u64 expected, u64 desired) {
    return ram_.swap(address - base_, bytes, expected, desired);
  }

  /// See `Ram::answer`.
  Cycles answer(PhysicalAddress address, u64 bytes, bool is_write, Cycles arrival) {
    return ram_.answer(address - base_, bytes, is_write, arrival) + travel_to(address);
  }

  /// The same for a transaction that asks for the bus at `start`.
  Cycles cross(PhysicalAddress address, u64 bytes, bool is_write, Cycles start) {
    return answer(address, bytes, is_write, start + bus_.reserve(start, bytes));
  }

  /// The same for a read that RAM follows with a write.
  Cycles cross_to_swap(PhysicalAddress address, u64 bytes, Cycles start) {
    return answer(address, bytes, true, ram_.answer(address - base_, bytes, false, start + bus_.reserve(start, bytes)));
  }

  /// What each transaction of so many bytes takes from `now` on, if they all take the same.
  std::optional<Cycles> uniform_time(Cycles now, u64 bytes) const {
    if (!ram_.is_uniform() || !bus_.is_quiet(now)) return std::nullopt;
    return bus_.crossing(bytes) + ram_.latency_at(0);
  }

  /// Makes this one core's view of several nodes' memory.
  void set_distance(detail::NodeDistance distance) { distance_ = std::move(distance); }
  Cycles travel_to(PhysicalAddress address) { return distance_ ? distance_->reach(address) : Cycles{}; }

 private:
  BusSchedule& bus_;
  Ram& ram_;
  PhysicalAddress base_;
  u64 size_ = ram_.bytes();
  std::optional<detail::NodeDistance> distance_;
};

}  // namespace mmusim
