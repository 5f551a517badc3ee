// The operations that an MMU's bench performs: how a user gives them, and the latest that were performed.
#pragma once

#include <cosim/mmu/shape.h>

#include <mmusim/check/operations.h>

namespace mmusim::cosim {

/// From this seed of its delays up, memory is slower still.
inline constexpr u64 slow_delays = 0x100;
inline constexpr std::size_t most_operations = 1'000'000;

/// `given` names a file, or is the operations themselves. They are separated by new lines or semicolons. What only a
/// log has is left out, so that one can be replayed. Throws an InputError, also for one that the design has no port
/// for.
check::Operations read_operations(const std::string& given, const MmuShape& shape);
bool names_operations_file(const std::string& given);
/// The same, of text alone.
check::Operations parse_operations(const std::string& text, const MmuShape& shape);

/// The latest operations, for a mismatch to be shrunk from.
class OperationLog {
 public:
  void add(const check::Operation& operation) {
    if (kept_.size() < capacity) return kept_.push_back(operation);
    kept_[std::exchange(oldest_, (oldest_ + 1) % capacity)] = operation;
  }

  check::Operations all() const {
    check::Operations in_order(kept_.begin() + static_cast<std::ptrdiff_t>(oldest_), kept_.end());
    in_order.insert(in_order.end(), kept_.begin(), kept_.begin() + static_cast<std::ptrdiff_t>(oldest_));
    return in_order;
  }

 private:
  static constexpr std::size_t capacity = 20'000;

  check::Operations kept_;
  std::size_t oldest_ = 0;
};

}  // namespace mmusim::cosim
