// The points in a trace for which other processes wait, and the events that name them.
#pragma once

#include <mmusim/trace/record.h>

#include <map>

namespace mmusim::detail {

struct Signal {
  ProcessId process{};
  u64 number = 0;  ///< Zero for the process's exit.

  static Signal awaited_by(const TraceEvent& wait) { return {wait.child, wait.offset}; }

  TraceEvent sent_by(u32 thread) const { return event(TraceEventKind::signal, thread); }
  TraceEvent awaited_in(u32 thread) const { return event(TraceEventKind::wait, thread); }

  bool operator<(const Signal& other) const {
    return std::pair(process, number) < std::pair(other.process, other.number);
  }

 private:
  TraceEvent event(TraceEventKind kind, u32 thread) const {
    TraceEvent made;
    made.kind = kind;
    made.child = process;
    made.offset = number;
    made.thread = thread;
    return made;
  }
};

/// A thread of a process.
using Sender = std::pair<ProcessId, u32>;

/// For a wait whose cause is not known, which must then follow the last signal of every sender.
class LatestSignals {
 public:
  void add(Sender sender, Signal signal) {
    in_order_.erase(std::exchange(places_[sender], ++added_));
    in_order_[added_] = {sender, signal};
  }

  /// Calls `visit(sender, signal)` for those that have come since `listener` last asked.
  template <class Visit>
  void for_each_new(Sender listener, Visit&& visit) {
    const u64 heard = std::exchange(heard_[listener], added_);
    for (auto entry = in_order_.upper_bound(heard); entry != in_order_.end(); ++entry)
      visit(entry->second.first, entry->second.second);
  }

  /// A child comes after all that its creator has waited for.
  void inherit(Sender child, Sender creator) { heard_[child] = heard_[creator]; }

 private:
  std::map<u64, std::pair<Sender, Signal>> in_order_;
  std::map<Sender, u64> places_;
  std::map<Sender, u64> heard_;
  u64 added_ = 0;
};

}  // namespace mmusim::detail
