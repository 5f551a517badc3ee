// The disk that holds swap and files: registers, a request queue, scatter-gather DMA and a completion interrupt.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/hw/devices/disk_request.h>
#include <mmusim/hw/devices/disk_timing.h>
#include <mmusim/hw/devices/register_bank.h>
#include <mmusim/regs/initiator.h>
#include <mmusim/regs/register_map.h>

#include <deque>
#include <map>
#include <set>

namespace mmusim {

class Disk : public sc_core::sc_module {
 public:
  RegisterBank registers;
  Initiator dma{"dma"};
  /// High while a completion waits to be read.
  sc_core::sc_out<bool> interrupt{"interrupt"};

  Disk(const sc_core::sc_module_name& name, const DiskConfig& config, ModuleContext context);

  bool is_busy() const { return !queue_.empty(); }

 private:
  SC_HAS_PROCESS(Disk);

  struct Request : detail::DiskRequestRegisters {
    DiskCommand command = DiskCommand::read;

    bool is_write() const { return writes(command); }
    u64 bytes() const { return segment_bytes * segments.size(); }
  };

  bool submit(u64 command);
  u64 take_completion();
  void serve();
  bool fails(const Request& request);
  bool transfer(const Request& request, const Timeline& time);
  void toggle_pattern(FileId volume, u64 offset, Span<u8> bytes) const;

  DiskConfig config_;
  Clock clock_;
  const EventHub& events_;
  DiskTiming timing_;
  Request staged_;
  std::deque<Request> queue_;
  std::deque<DiskCompletion> completions_;
  sc_core::sc_event submitted_;
  std::map<u64, SparseBytes> volumes_;  ///< Each byte XORed with its original, so that what is unwritten is zero.

  Random random_;
  std::set<std::pair<u64, u64>> bad_places_;  ///< Volumes and offsets.
  u64& errors_;
  u64& reads_;
  u64& writes_;
  u64& bytes_read_;
  u64& bytes_written_;
  u64& busy_;
};

}  // namespace mmusim
