// Time as the MMU and the caches keep it while they work: a plain count of cycles, which meets SystemC only at a
// socket, or when something else is due.
#pragma once

#include <mmusim/regs/timeline.h>

namespace mmusim {

/// It stands in for a timeline, which has caught up with it once it is gone.
class Time {
 public:
  explicit Time(Timeline& line)
      : line_(line), account_(line.account() != nullptr ? *line.account() : unread), now_(line.now()) {}
  Time(const Time&) = delete;
  Time& operator=(const Time&) = delete;
  ~Time() {
    publish();
    line_.skip_charge();
  }

  Cycles now() const { return now_; }
  void pass(Cycles cycles) { now_ += cycles; }
  void pass_until(Cycles time) { now_ = std::max(now_, time); }

  /// Charges to `cause` so many of the cycles that have passed,
  void charge(Cause cause, Cycles cycles) {
    account_[cause] += cycles;
    charged_to_ += cycles;
  }
  /// or all that have no cause yet.
  void charge(Cause cause) { charge(cause, now_ - charged_to_); }
  void spend(Cause cause, Cycles cycles) {
    pass(cycles);
    charge(cause, cycles);
  }

  /// When something else is next due.
  Cycles horizon() {
    publish();
    return horizon_ = line_.clock().horizon(line_.delay());
  }

  /// Before each use of what others share: lets all that is due happen first.
  void catch_up() {
    if (rarely(now_ >= horizon_)) wait_for_kernel();
  }

  /// Calls `send(timeline)`, which may add to the delay and may wait.
  template <class Send>
  bool over_socket(Send&& send) {
    publish();
    const bool is_answered = send(line_);
    now_ = published_ = line_.now();
    horizon_ = {};
    return is_answered;
  }

  Interval since(Cycles start) const { return {line_.track(), start, now_}; }
  /// The same, for what a walker did on this time's behalf.
  Interval walked_since(Cycles start) const { return {line_.walker(), start, now_}; }

 private:
  void publish() { line_.pass(now_ - std::exchange(published_, now_)); }

  [[gnu::noinline]] void wait_for_kernel() {
    if (now_ < horizon()) return;
    synchronise(line_.delay());
    horizon();
  }

  static inline Breakdown unread;

  Timeline& line_;
  Breakdown& account_;
  Cycles now_;
  Cycles published_ = now_;
  Cycles charged_to_ = now_;
  Cycles horizon_;  ///< Zero until it is needed.
};

}  // namespace mmusim
