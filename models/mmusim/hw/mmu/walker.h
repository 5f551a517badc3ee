// The page walker: drives a table format's steps, reading each entry over the bus.
#pragma once

#include <mmusim/hw/burst.h>
#include <mmusim/hw/mmu/ad_logic.h>
#include <mmusim/paging/format.h>

namespace mmusim {

/// Why a walk is made, which decides where it is counted and charged.
enum class WalkPurpose : u8 { miss, usage, kernel, uncounted };

class Walker : public sc_core::sc_module {
 public:
  Initiator memory{"memory"};

  Walker(const sc_core::sc_module_name& name, Cycles step_latency, AdLogic& ad_logic, Board board);

  void run_to_end(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time);

  /// Lets reads skip the payload while nothing else is due.
  void use_fast_path(BurstMemory& direct);

 private:
  struct Counters {
    u64* walks;
    u64* reads;
  };

  u64 read_directly(const TableFormat& format, Walk& walk, Timeline& time);

  BurstMemory* direct_ = nullptr;
  Cycles worst_read_;
  Cycles step_latency_;
  AdLogic& ad_logic_;
  u64 uncounted_ = 0;
  std::array<Counters, 4> counters_;  ///< By WalkPurpose.
};

}  // namespace mmusim
