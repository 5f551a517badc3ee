// Time as the models keep it: whole cycles, carried in TLM's delay, with every cycle charged to a cause.
#pragma once

#include <mmusim/base/breakdown.h>
#include <mmusim/base/error.h>
#include <mmusim/base/events.h>

#include <cstring>
#include <systemc>

namespace mmusim {

namespace detail {

/// sc_time::from_value, without a call into the library on every access.
inline sc_core::sc_time time_of_ticks(u64 ticks) {
  static_assert(sizeof(sc_core::sc_time) == sizeof ticks);
  sc_core::sc_time time;
  std::memcpy(static_cast<void*>(&time), &ticks, sizeof ticks);
  return time;
}

}  // namespace detail

/// While one lives, nothing waits for the kernel. A core needs that for its turn among several, since the kernel's time
/// must stay behind every core's, and so does a walk that is booked ahead. Like SystemC's state, this is the process's.
class NoWaiting {
 public:
  NoWaiting() : held_before_(std::exchange(holds_, true)) {}
  NoWaiting(const NoWaiting&) = delete;
  NoWaiting& operator=(const NoWaiting&) = delete;
  ~NoWaiting() { holds_ = held_before_; }

  static bool holds() { return holds_; }

 private:
  static inline bool holds_ = false;
  bool held_before_;
};

/// Converts between cycles and SystemC time.
class Clock {
 public:
  /// A cycle of two units of SystemC's time resolution, which leaves room for the longest runs.
  Clock() = default;
  explicit Clock(const sc_core::sc_time& period) : period_(period.value()) {
    if (period_ == 0) throw InputError("a Clock's period cannot be shorter than SystemC's time resolution.");
  }

  sc_core::sc_time time_of(Cycles cycles) const { return detail::time_of_ticks(cycles.value * period_); }
  Cycles cycles_in(u64 ticks) const { return Cycles{period_ == usual ? ticks / usual : ticks / period_}; }
  /// The kernel's time plus `delay`.
  Cycles now(const sc_core::sc_time& delay = sc_core::SC_ZERO_TIME) const { return cycles_in(ticks_at(delay)); }

  /// The same, rounded up.
  Cycles next_edge(const sc_core::sc_time& delay) const { return cycles_in(ticks_at(delay) + period_ - 1); }
  u64 ticks_at(const sc_core::sc_time& delay) const { return kernel_time_->value() + delay.value(); }

  /// The delay from the kernel's time to the start of a cycle, or zero if that has passed.
  sc_core::sc_time until(Cycles cycle) const {
    const u64 ticks = cycle.value * period_;
    return detail::time_of_ticks(ticks - std::min<u64>(ticks, kernel_time_->value()));
  }

  /// The first cycle at which a thread that is `delay` ahead of the kernel must let something else happen.
  Cycles horizon(const sc_core::sc_time& delay) const {
    if (NoWaiting::holds()) return Cycles::never();
    const u64 due = sc_core::sc_time_to_pending_activity().value();
    return now(delay) + (due > delay.value() ? cycles_in(due - delay.value() - 1) + Cycles{1} : Cycles{});
  }

  /// When a device is next due.
  Cycles next_activity() const { return now(sc_core::sc_time_to_pending_activity()); }

 private:
  const sc_core::sc_time* kernel_time_ = &sc_core::sc_time_stamp();
  static constexpr u64 usual = 2;
  u64 period_ = usual;
};

/// sc_start(), for as long as there is anything to do.
void run_kernel();

/// Waits `delay` out, and lets all that is due at that moment happen first.
void synchronise(sc_core::sc_time& delay);

/// If anything is due within `delay`, waits the delay out and lets that happen first. A thread that calls this
/// before each interaction gets the results that it would get without running ahead of the kernel.
inline void catch_up(sc_core::sc_time& delay) {
  if (!NoWaiting::holds() && delay >= sc_core::sc_time_to_pending_activity()) synchronise(delay);
}

/// The local time of one transaction or trap.
class Timeline {
 public:
  /// Cycles are charged to `account`. With none, they are left for an outer timeline to charge.
  Timeline(Clock clock, sc_core::sc_time& delay, Breakdown* account, Track track = Track::cpu)
      : clock_(clock), delay_(&delay), account_(account), charged_to_(clock.ticks_at(delay)), track_(track) {}

  /// A timeline on which nothing takes time: transactions go by debug transport.
  Timeline frozen() const {
    Timeline copy = *this;
    copy.frozen_ = true;
    copy.account_ = nullptr;
    return copy;
  }
  bool is_frozen() const { return frozen_; }

  /// What happens on a frozen timeline is not reported.
  template <class Make>
  void report(const EventHub& events, Make&& make) const {
    if (events.is_heard<decltype(make())>() && !frozen_) events.report(make);
  }
  Interval since(Cycles start) const { return {track_, start, now()}; }
  /// The same, for what a walker did on this timeline's behalf.
  Interval walked_since(Cycles start) const { return {walker(), start, now()}; }
  Track track() const { return track_; }
  Breakdown* account() const { return account_; }
  Track walker() const { return track_ == Track::cpu ? Track::first_walker : track_; }

  Clock clock() const { return clock_; }
  Cycles now() const { return clock_.now(*delay_); }
  sc_core::sc_time& delay() const { return *delay_; }

  void pass(Cycles cycles) {
    if (cycles.value != 0 && !frozen_) *delay_ += clock_.time_of(cycles);
  }
  void pass_until(Cycles time) { pass(time.since(now())); }

  /// Charges to `cause` all the time since the last charge.
  void charge(Cause cause) {
    if (account_ == nullptr) return;
    const u64 ticks = clock_.ticks_at(*delay_);
    (*account_)[cause] += clock_.cycles_in(ticks - std::exchange(charged_to_, ticks));
  }
  /// Another timeline has charged the time since the last charge.
  void skip_charge() { charged_to_ = clock_.ticks_at(*delay_); }
  void spend(Cause cause, Cycles cycles) {
    if (cycles.value == 0) return;
    pass(cycles);
    charge(cause);
  }

 private:
  Clock clock_;
  sc_core::sc_time* delay_;
  Breakdown* account_;
  u64 charged_to_;
  Track track_;
  bool frozen_ = false;
};

}  // namespace mmusim
