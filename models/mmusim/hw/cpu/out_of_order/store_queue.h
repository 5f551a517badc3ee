// Holds stores from their dispatch until the cache takes them, and gives their data to the loads that follow.
#pragma once

#include <mmusim/base/hashing.h>
#include <mmusim/base/reservations/units.h>

namespace mmusim::detail {

class StoreQueue {
 public:
  struct Entry {
    Cycles walked;  ///< Until when a walk has kept it here, if one has.
    Cycles leaves;
  };

  explicit StoreQueue(unsigned entries) : queue_(entries) {}

  /// The store whose entry the next one must wait for.
  const Entry& oldest() const { return queue_.oldest(); }

  void add(VirtualAddress address, Cycles data_ready, Entry entry) {
    last_leaves_ = entry.leaves = std::max(entry.leaves, last_leaves_);
    queue_.take(entry);
    youngest_[slot_of(address)] = {word_of(address), data_ready, entry.leaves};
  }

  /// When the data is ready, if a store to this word is still here at `time`.
  const Cycles* forward(VirtualAddress address, Cycles time) const {
    const Stored& stored = youngest_[slot_of(address)];
    return stored.word == word_of(address) && stored.leaves > time ? &stored.data_ready : nullptr;
  }

 private:
  struct Stored {
    u64 word = ~u64{0};
    Cycles data_ready;
    Cycles leaves;
  };

  static constexpr unsigned slot_bits = 10;

  static u64 word_of(VirtualAddress address) { return address.value / sizeof(u32); }
  static std::size_t slot_of(VirtualAddress address) { return fibonacci_hash(word_of(address), slot_bits); }

  InOrderQueue<Entry> queue_;
  Cycles last_leaves_;
  std::vector<Stored> youngest_ = std::vector<Stored>(bit(slot_bits));
};

}  // namespace mmusim::detail
