#include <cosim/mmu/memory_port.h>

#include <mmusim/base/random.h>

#include <algorithm>

namespace mmusim::cosim {

void MemoryPort::drive(bool is_ready) {
  const u64 junk = scramble(design_.cycle());
  const bool replies = !owed_.empty() && owed_.front().cycle <= design_.cycle();
  const Reply reply = replies ? owed_.front() : Reply{{junk, (junk & 1) != 0}, junk >> 8, 0};
  if (replies) owed_.erase(owed_.begin());
  pins_.mem_ready_i.drive(is_ready);
  pins_.mem_rvalid_i.drive(replies);
  pins_.mem_rdata_i.set(reply.word.bits);
  pins_.mem_error_i.drive(reply.word.fails);
  pins_.mem_rtag_i.set(reply.tag);
}

MemoryPort::Outputs MemoryPort::outputs() {
  const std::optional<u64> waited = std::exchange(waiting_address_, std::nullopt);
  if (!pins_.mem_valid_o.is_high()) return {};
  MemoryRequest request{PhysicalAddress{pins_.mem_addr_o.get()}, std::nullopt, std::nullopt, pins_.mem_tag_o.get()};
  const bool has_changed = waited && *waited != request.address.value;
  if (!pins_.mem_ready_i.is_high()) {
    waiting_address_ = request.address.value;
    return {std::nullopt, has_changed};
  }
  if (pins_.mem_write_o.is_high()) request.written = pins_.mem_wdata_o.get();
  if (request.written && pins_.mem_expected_o.exists()) request.expected = pins_.mem_expected_o.get();
  return {request, has_changed};
}

void MemoryPort::owe(check::Word word, u64 tag, u64 cycle) {
  for (const Reply& earlier : owed_) {
    if (earlier.tag == tag) cycle = std::max(cycle, earlier.cycle);
  }
  const auto later = std::find_if(owed_.begin(), owed_.end(), [&](const Reply& one) { return one.cycle > cycle; });
  owed_.insert(later, {word, tag, cycle});
}

void MemoryPort::drop_all() {
  owed_.clear();
  waiting_address_.reset();
  drive(false);
}

}  // namespace mmusim::cosim
