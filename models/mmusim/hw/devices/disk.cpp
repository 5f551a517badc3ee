#include <mmusim/hw/devices/disk.h>

namespace mmusim {

Disk::Disk(const sc_core::sc_module_name& name, const DiskConfig& config, ModuleContext context)
    : sc_module(name),
      registers("registers", context.clock),
      config_(config),
      clock_(context.clock),
      events_(context.stats.events()),
      timing_(config),
      random_(config.seed),
      errors_(context.stats.counter("disk.errors")),
      reads_(context.stats.counter("disk.reads")),
      writes_(context.stats.counter("disk.writes")),
      bytes_read_(context.stats.counter("disk.bytes_read")),
      bytes_written_(context.stats.counter("disk.bytes_written")),
      busy_(context.stats.counter("disk.busy_cycles")) {
  staged_.declare_in(registers);
  registers.declare(DiskRegister::command, nullptr, [this](u64 command) { return submit(command); });
  registers.declare(
      DiskRegister::completion, [this] { return take_completion(); }, nullptr);
  registers.declare(
      DiskRegister::queue_depth, [this] { return config_.queue_depth; }, nullptr);
  SC_THREAD(serve);
}

bool Disk::submit(u64 command) {
  Request request = staged_;
  request.command = static_cast<DiskCommand>(command);
  staged_.segments.clear();
  if (!detail::is_disk_command(command) || request.bytes() == 0) return false;
  if (is_at_once(request.command)) {
    sc_core::sc_time unused;
    return transfer(request, Timeline(clock_, unused, nullptr).frozen());
  }
  if (queue_.size() == config_.queue_depth) return false;
  queue_.push_back(std::move(request));
  if (queue_.size() == 1) submitted_.notify(clock_.until(registers.access_time()));
  return true;
}

u64 Disk::take_completion() {
  if (completions_.empty()) return raw(DiskCompletion::none);
  const DiskCompletion oldest = completions_.front();
  completions_.pop_front();
  if (completions_.empty()) interrupt.write(false);
  return raw(oldest);
}

void Disk::serve() {
  for (;;) {
    if (queue_.empty()) wait(submitted_);
    const Request& request = queue_.front();
    const Cycles start = clock_.now();
    const u64 position = timing_.position(FileId{request.volume}, request.offset);
    wait(clock_.time_of(timing_.serve(start, position, request.bytes(), request.is_write())));

    sc_core::sc_time delay;
    const bool moved = !fails(request) && transfer(request, Timeline(clock_, delay, nullptr));
    errors_ += moved ? 0 : 1;
    wait(delay);

    ++(request.is_write() ? writes_ : reads_);
    (request.is_write() ? bytes_written_ : bytes_read_) += request.bytes();
    busy_ += (clock_.now() - start).value;
    events_.report([&] {
      return event::DiskTransfer{
          {Track::disk, start, clock_.now()}, request.is_write(), request.volume == 0, request.offset, request.bytes()};
    });
    completions_.push_back(moved ? DiskCompletion::done : DiskCompletion::failed);
    queue_.pop_front();
    interrupt.write(true);
  }
}

bool Disk::fails(const Request& request) {
  if (bad_places_.lower_bound({request.volume, request.offset}) !=
      bad_places_.lower_bound({request.volume, request.offset + request.bytes()}))
    return true;
  if (!random_.chance(request.is_write() ? config_.write_errors : config_.read_errors)) return false;
  if (random_.chance(config_.lasting_errors)) bad_places_.emplace(request.volume, request.offset);
  return true;
}

bool Disk::transfer(const Request& request, const Timeline& time) {
  constexpr u64 longest_transaction = bit(16);
  const FileId volume{request.volume};
  SparseBytes& stored = volumes_[request.volume];
  std::vector<u8> buffer(std::min(request.segment_bytes, longest_transaction));
  u64 offset = request.offset;
  for (const PhysicalAddress segment : request.segments) {
    for (u64 done = 0; done < request.segment_bytes; done += buffer.size()) {
      const Span<u8> bytes = Span<u8>(buffer).first(request.segment_bytes - done);
      if (request.is_write()) {
        if (!dma.send(Transfer::read(segment + done, bytes), time)) return false;
        toggle_pattern(volume, offset, bytes);
        stored.write(offset, bytes);
      } else {
        stored.read(offset, bytes);
        toggle_pattern(volume, offset, bytes);
        if (!dma.send(Transfer::write(segment + done, bytes), time)) return false;
      }
      offset += bytes.size();
    }
  }
  return true;
}

void Disk::toggle_pattern(FileId volume, u64 offset, Span<u8> bytes) const {
  if (!config_.patterned_files || !is_named(volume)) return;
  for (u8& byte : bytes) byte ^= original_byte(volume, offset++);
}

}  // namespace mmusim
