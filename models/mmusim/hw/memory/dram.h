// The timing of DRAM: channels, banks with an open row, refresh, and a controller that puts reads before writes.
#pragma once

#include <mmusim/base/reservations/units.h>
#include <mmusim/base/stats.h>
#include <mmusim/hw/memory/dram_config.h>

namespace mmusim::detail {

/// Consecutive bursts go to each channel in turn, then to each bank, and then along a row.
class Dram {
 public:
  Dram(const DramConfig& config, Stats& stats);

  /// When the data of the burst at `address` has arrived.
  Cycles read(u64 address, Cycles arrival);
  /// A write waits in its channel's queue, and costs only the reads that it later gets in the way of.
  void write(u64 address, Cycles arrival);

 private:
  static constexpr u64 no_row = ~u64{0};

  struct Request {
    unsigned bank;
    u64 row;
    Cycles arrival;
  };

  struct Bank {
    u64 open_row = no_row;
    u64 refreshes = 0;  ///< When that row was opened.
    Cycles opened;
    Cycles last_start;  ///< Of the latest request that is booked.
    Cycles ready;       ///< For another command.
  };

  /// A stretch in which a channel only writes.
  struct Drain {
    Cycles start;
    Cycles end;
  };

  struct Channel {
    std::vector<Bank> banks;
    Calendar bus{1};
    std::vector<Request> writes;
    std::array<Drain, 4> drains{};  ///< The latest, oldest first.
    Cycles reads_end;
  };

  std::pair<Channel&, Request> locate(u64 address, Cycles arrival);
  Cycles serve(Channel& channel, const Request& request, Cycles start, Cycles bus_ready);
  Cycles open_row(Bank& bank, u64 row, Cycles start);
  Cycles write_while_idle(Channel& channel, Cycles next_read);
  void drain(Channel& channel, Cycles start);

  DramConfig config_;
  std::vector<Channel> channels_;
  u64& reads_;
  u64& writes_;
  u64& row_hits_;
  u64& row_misses_;
  u64& row_conflicts_;
};

}  // namespace mmusim::detail
