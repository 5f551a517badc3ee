// Ends a run that is at work and yet gets nowhere.
#pragma once

#include <mmusim/platform/machine.h>

namespace mmusim::detail {

/// It counts events and reads no host clock, so it throws its Standstill at the same cycle on any host. Progress is a
/// reference issued or a call made. No time is too long without any, since a disk or an arrival may take as long as it
/// likes. What is limited is the attempts to get on, and the interrupts while nothing is awaited.
class Watchdog {
 public:
  Watchdog(Machine& machine, Stats& stats);

 private:
  static constexpr u64 least_attempt_limit = 100'000;
  static constexpr u64 interrupts_between_looks = 50'000;

  /// All since the last progress.
  struct Stall {
    u64 references = 0;  ///< Those issued by then.
    u64 attempts = 0;
    u64 attempt_limit = least_attempt_limit;
    u64 interrupts = 0;
    // As of the last look, if there has been one.
    u64 attempts_at_look = 0;
    bool awaited_something = true;
    std::optional<Cycles> furthest_core;  ///< At the first look.
  };

  Stall& stall();
  void note_progress();
  void on_trap(const event::TrapTaken& trap);
  void on_attempt(std::optional<VirtualAddress> of_kernel = {});
  void limit_attempts(std::optional<VirtualAddress> of_kernel);
  void on_interrupt();
  u64 most_attempts() const;
  bool awaits_something();

  Machine& machine_;
  const u64& references_;
  Stall stall_;
  Listener listener_;
};

}  // namespace mmusim::detail
