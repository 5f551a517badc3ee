// Whatever lies behind the MMU's socket as its memory, with a payload for each table entry. See hw/mmu/core.h.
#pragma once

#include <mmusim/hw/mmu/ad_logic.h>

namespace mmusim::detail {

class SocketMemory {
 public:
  SocketMemory(Initiator& walkers, AdLogic& ad_logic, Clock clock)
      : socket_(walkers), ad_logic_(ad_logic), frozen_(Timeline(clock, no_delay_, nullptr).frozen()) {}
  SocketMemory(const SocketMemory&) = delete;
  SocketMemory& operator=(const SocketMemory&) = delete;
  ~SocketMemory() = default;

  static constexpr bool reports_steps = true;
  static bool holds(const Step& /*step*/) { return true; }
  bool peek(const Step& step, u64& word) { return socket_.send(transfer_of(step, word), frozen_); }

  bool read(const Step& step, u64& word, EntryRead& read, Time& time) {
    ServedBy served;
    static_cast<EntryRead&>(served) = read;
    const bool is_answered =
        time.over_socket([&](const Timeline& line) { return socket_.send(transfer_of(step, word), line, &served); });
    read = static_cast<const EntryRead&>(served);
    return is_answered;
  }

  bool update(const Step& step, u64& seen, Time& time) {
    return time.over_socket([&](const Timeline& line) { return ad_logic_.send(step, seen, line); });
  }

  bool update_untimed(const Step& step, u64& seen) { return ad_logic_.apply_untimed(step, seen, frozen_); }

 private:
  static Transfer transfer_of(const Step& step, u64& word) {
    return Transfer::read(step.address, low_bytes(word, step.bytes));
  }

  Initiator& socket_;
  AdLogic& ad_logic_;
  sc_core::sc_time no_delay_;
  Timeline frozen_;
};

}  // namespace mmusim::detail
