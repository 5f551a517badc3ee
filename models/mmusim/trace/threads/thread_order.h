// Says what each thread of a process does next, and when its trace must be read further.
#pragma once

#include <mmusim/trace/threads/thread_queues.h>

namespace mmusim::detail {

class ThreadOrder {
 public:
  /// A recorder runs one thread at a time, so a thread's next stretch may lie behind long ones of the others.
  struct Limits {
    u64 references = bit(25);
    std::size_t stretches = bit(16);
    u64 search = bit(22);  ///< References to stay ahead by, where threads turn up unannounced.
    std::size_t mapping_calls = bit(12);
  };

  struct Step {
    enum class Kind : u8 { batch, read, create, wake, sleep, catch_up, end };

    Kind kind;
    ThreadIndex created = 0;
    Cycles until{};  ///< What the thread needs is done, but on a core whose clock is further on.
  };

  explicit ThreadOrder(Limits limits) : limits_(limits) {}

  /// Whatever the thread was last given is done by `now`.
  Step next(ThreadIndex index, Batch& batch, Cycles now);
  /// After `read`. True if the batch may go straight to the one thread that there is.
  bool add(Batch& batch);
  void close();
  /// After `read`, if the trace cannot be read now. False if the thread has nothing to go on with.
  bool postpone_reading(ThreadIndex index);
  /// After `wake`.
  std::vector<ThreadIndex> take_woken() { return std::exchange(woken_, {}); }

  u32 number_of(ThreadIndex index) { return queues_[index].number.value_or(0); }
  /// How often a thread had to wait because the limits were reached.
  u64 held_back() const { return held_back_; }

 private:
  void finish_first(ThreadIndex index, Cycles now);
  Step start_first(ThreadIndex index, Batch& batch, Cycles now);
  Step wait_for_more(ThreadIndex index);
  void wake_starved(bool all);
  bool is_full(u64 share = 1) const {
    return queues_.references() * share >= limits_.references || queues_.stretches() * share >= limits_.stretches ||
           queues_.mapping_calls() * share >= limits_.mapping_calls;
  }

  Limits limits_;
  ThreadQueues queues_;
  std::vector<ThreadIndex> woken_;
  std::set<ThreadIndex> starved_;                      ///< Asleep with an empty queue.
  std::map<ThreadIndex, VirtualAddress> futex_waits_;  ///< Of threads whose last stretch was one.
  bool is_holding_back_ = false;
  bool is_postponed_ = false;
  bool is_in_past_ = false;  ///< Which takes no time, so that no wait there matters.
  u64 held_back_ = 0;
};

}  // namespace mmusim::detail
