#include <mmusim/hw/memory/dram.h>

#include <mmusim/base/random.h>

namespace mmusim::detail {

Dram::Dram(const DramConfig& config, Stats& stats)
    : config_(config),
      channels_(config.channels),
      reads_(stats.counter("dram.reads")),
      writes_(stats.counter("dram.writes")),
      row_hits_(stats.counter("dram.row_hits")),
      row_misses_(stats.counter("dram.row_misses")),
      row_conflicts_(stats.counter("dram.row_conflicts")) {
  for (Channel& channel : channels_) channel.banks.resize(config.banks);
}

/// As controllers do, it shuffles the banks by the row, so that strides of a power of two do not all meet in one.
std::pair<Dram::Channel&, Dram::Request> Dram::locate(u64 address, Cycles arrival) {
  const u64 burst = address / DramConfig::burst_bytes;
  const u64 in_channel = burst / config_.channels;
  const u64 row = in_channel / (config_.banks * (config_.row_bytes / DramConfig::burst_bytes));
  const auto bank = static_cast<unsigned>((in_channel + (scramble(row) >> 32)) % config_.banks);
  return {channels_[burst % config_.channels], {bank, row, arrival}};
}

Cycles Dram::read(u64 address, Cycles arrival) {
  ++reads_;
  const auto [channel, request] = locate(address, arrival);
  Cycles start = arrival;
  Cycles bus_ready = write_while_idle(channel, arrival);
  // A read that would not be over when a drain begins starts again after it.
  const Cycles longest = config_.rp + config_.rcd + config_.cas;
  for (const Drain& drain : channel.drains) {
    if (start >= drain.end + config_.turnaround || start + longest <= drain.start) continue;
    start = std::max(start, drain.end);
    bus_ready = std::max(bus_ready, drain.end + config_.turnaround);
  }
  const Cycles done = serve(channel, request, start, bus_ready);
  channel.reads_end = std::max(channel.reads_end, done);
  return done + config_.controller;
}

void Dram::write(u64 address, Cycles arrival) {
  ++writes_;
  const auto [channel, request] = locate(address, arrival);
  channel.writes.push_back(request);
  if (channel.writes.size() * 8 >= config_.write_queue * std::size_t{7}) drain(channel, arrival);
}

/// Returns when the transfer ends.
Cycles Dram::serve(Channel& channel, const Request& request, Cycles start, Cycles bus_ready) {
  Bank& booked = channel.banks[request.bank];
  // A request that would be over before the bank's latest began has the bank to itself, and changes nothing for others.
  Bank earlier{booked.open_row, booked.refreshes, {}, {}, {}};
  const bool goes_ahead = start + config_.rp + config_.rcd + config_.burst <= booked.last_start;
  const Cycles column = open_row(goes_ahead ? earlier : booked, request.row, start);
  const Cycles data = std::max(column + config_.cas, bus_ready);
  const u64 slot = channel.bus.book(data.value / config_.burst.value);
  return std::max(data, config_.burst * slot) + config_.burst;
}

/// Returns when the column command can go.
Cycles Dram::open_row(Bank& bank, u64 row, Cycles start) {
  start = std::max(start, bank.ready);
  if (config_.refresh_interval != Cycles{}) {
    // A refresh ends each interval, and closes every row.
    const u64 refreshes = (start + config_.refresh).value / config_.refresh_interval.value;
    start = std::max(start, config_.refresh_interval * refreshes);
    if (std::exchange(bank.refreshes, refreshes) < refreshes) bank.open_row = no_row;
  }
  bank.last_start = start;
  if (bank.open_row == row) {
    ++row_hits_;
  } else {
    const bool must_close = bank.open_row != no_row;
    ++(must_close ? row_conflicts_ : row_misses_);
    bank.opened = must_close ? std::max(start, bank.opened + config_.ras) + config_.rp : start;
    bank.open_row = row;
    start = bank.opened + config_.rcd;
  }
  bank.ready = start + config_.burst;
  return start;
}

/// With no read to serve, the controller has turned to the writes, and has done those that it had time for. Returns
/// when the bus can read again.
Cycles Dram::write_while_idle(Channel& channel, Cycles next_read) {
  if (channel.writes.empty()) return {};
  const Cycles idle = std::max({channel.reads_end, channel.drains.back().end, channel.writes.front().arrival});
  if (idle >= next_read) return {};
  const Cycles longest = std::max(config_.rp + config_.rcd + config_.cas, config_.turnaround) + config_.burst;
  Cycles end = idle;
  auto write = channel.writes.begin();
  for (; write != channel.writes.end(); ++write) {
    const Cycles start = std::max(idle, write->arrival);
    if (std::max(start + longest, end + config_.burst) > next_read) break;
    end = std::max(end, serve(channel, *write, start, idle + config_.turnaround));
  }
  const bool is_cut_short = write != channel.writes.end() && write->arrival < next_read;
  channel.writes.erase(channel.writes.begin(), write);
  return (is_cut_short ? next_read : end) + config_.turnaround;
}

/// At 7/8 full, reads must wait until the queue is below 3/4. Writes that need not close another's row go first.
void Dram::drain(Channel& channel, Cycles start) {
  start = std::max(start, channel.drains.back().end);
  Cycles end = start;
  std::vector<Request>& writes = channel.writes;
  for (const bool may_conflict : {false, true}) {
    std::size_t left = writes.size();
    const auto is_done = [&](const Request& write) {
      const Bank& bank = channel.banks[write.bank];
      if (left * 4 < config_.write_queue * std::size_t{3}) return false;
      if (!may_conflict && bank.last_start >= start && bank.open_row != write.row) return false;
      end = std::max(end, serve(channel, write, start, start + config_.turnaround));
      --left;
      return true;
    };
    writes.erase(std::remove_if(writes.begin(), writes.end(), is_done), writes.end());
  }
  std::rotate(channel.drains.begin(), channel.drains.begin() + 1, channel.drains.end());
  channel.drains.back() = {start, end};
}

}  // namespace mmusim::detail
