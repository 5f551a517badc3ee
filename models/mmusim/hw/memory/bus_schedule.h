// Who has the bus when: the reservation model.
#pragma once

#include <mmusim/base/reservations/beat_calendar.h>
#include <mmusim/base/stats.h>

#include <algorithm>

namespace mmusim {

struct BusConfig {
  unsigned width = 32;  ///< Bytes in each one-cycle beat.
  Cycles latency{1};    ///< Added to every transaction, without holding the bus.
};

/// First come, first served. A transaction holds the bus for its beats, and the target then works on its own.
class BusSchedule {
 public:
  BusSchedule(const BusConfig& config, Stats& stats)
      : config_(config),
        transactions_(stats.counter("bus.transactions")),
        busy_(stats.counter("bus.busy_cycles")),
        waited_(stats.counter("bus.wait_cycles")) {}

  /// For transactions that do not come in order of time, as from several cores or a prefetcher. Their beats may then
  /// interleave.
  void keep_calendar() {
    if (!calendar_) calendar_.emplace();
  }
  bool keeps_calendar() const { return calendar_.has_value(); }

  /// The cycles from `arrival` until the transaction reaches its target.
  Cycles reserve(Cycles arrival, u64 bytes) {
    const Cycles wait = calendar_ ? calendar_->book(arrival, beats(bytes).value) : free_at_.since(arrival);
    free_at_ = arrival + wait + beats(bytes);
    waited_ += wait.value;
    return wait + pass_unopposed(1, bytes);
  }

  /// The same for `count` transactions in turn, all of which are over before anyone else asks for the bus.
  Cycles pass_unopposed(u64 count, u64 bytes) {
    transactions_ += count;
    busy_ += beats(bytes).value * count;
    return crossing(bytes) * count;
  }

  /// For a wait that was worked out elsewhere.
  void count_wait(Cycles wait) { waited_ += wait.value; }

  Cycles crossing(u64 bytes) const { return beats(bytes) + config_.latency; }
  bool is_quiet(Cycles now) const { return free_at_ <= now && !calendar_; }
  unsigned width() const { return config_.width; }

  Cycles beats(u64 bytes) const {
    return Cycles{width_bits_ != 0 ? (bytes + config_.width - 1) >> width_bits_ : divide_up(bytes, config_.width)} +
           Cycles{bytes == 0 ? 1U : 0U};
  }

 private:
  BusConfig config_;
  unsigned width_bits_ = is_power_of_two(config_.width) ? floor_log2(config_.width) : 0;
  Cycles free_at_;
  std::optional<detail::BeatCalendar> calendar_;
  u64& transactions_;
  u64& busy_;
  u64& waited_;
};

}  // namespace mmusim
