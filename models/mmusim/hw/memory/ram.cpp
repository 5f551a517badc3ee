#include <mmusim/hw/memory/ram.h>
#include <mmusim/regs/initiator.h>

namespace mmusim {
namespace {

/// A cache holds no data, so its write-back is an ignore command that stands for a store.
bool stands_for_write(const tlm::tlm_generic_payload& payload) {
  const auto* const info = payload.get_extension<AccessInfo>();
  return payload.is_write() || (!payload.is_read() && info != nullptr && info->kind == AccessKind::store);
}

}  // namespace

Ram::Ram(const sc_core::sc_module_name& name, const RamConfig& config, ModuleContext context)
    : sc_module(name), config_(config), clock_(context.clock) {
  if (config.kind == RamKind::dram) dram_.emplace(config.dram, context.stats);
  socket.register_b_transport(this, &Ram::transport);
  socket.register_transport_dbg(this, &Ram::debug);
  socket.register_get_direct_mem_ptr(this, &Ram::direct);
}

void Ram::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  const unsigned length = payload.get_data_length();
  const unsigned width = std::min(payload.get_streaming_width(), length);
  if (width == 0) return payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
  if (!holds(payload.get_address(), width)) return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  if (payload.get_byte_enable_ptr() == nullptr && width == length) {
    move(payload, payload.get_address(), {payload.get_data_ptr(), length});
  } else if (payload.get_byte_enable_ptr() != nullptr && payload.get_byte_enable_length() == 0) {
    return payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
  } else {
    move_bytewise(payload);
  }
  const Cycles arrival = clock_.now(delay);
  Cycles answered = answer(payload.get_address(), width, dram_ && stands_for_write(payload), arrival);
  if (swap_if_asked(payload)) answered = answer(payload.get_address(), width, true, answered);
  delay += clock_.time_of(answered - arrival);
  payload.set_dmi_allowed(true);
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

Cycles Ram::answer_from_dram(u64 address, u64 bytes, bool is_write, Cycles arrival) {
  Cycles answered = arrival;
  for (u64 burst = address - address % DramConfig::burst_bytes; burst < address + bytes;
       burst += DramConfig::burst_bytes) {
    if (is_write) {
      dram_->write(burst, arrival);
    } else {
      answered = std::max(answered, dram_->read(burst, arrival));
    }
  }
  return answered;
}

unsigned Ram::debug(tlm::tlm_generic_payload& payload) {
  if (payload.get_address() >= config_.bytes) return 0;
  const auto bytes =
      Span<u8>(payload.get_data_ptr(), payload.get_data_length()).first(config_.bytes - payload.get_address());
  move(payload, payload.get_address(), bytes);
  swap_if_asked(payload);
  return static_cast<unsigned>(bytes.size());
}

bool Ram::direct(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& grant) {
  if (!holds(payload.get_address(), 1)) {
    grant.set_start_address(config_.bytes);
    return false;
  }
  const u64 start = payload.get_address() / SparseBytes::chunk_bytes * SparseBytes::chunk_bytes;
  grant.set_dmi_ptr(contents_.chunk(start));
  grant.set_start_address(start);
  grant.set_end_address(std::min(start + SparseBytes::chunk_bytes, config_.bytes) - 1);
  grant.allow_read_write();
  grant.set_read_latency(clock_.time_of(latency_at(payload.get_address())));
  grant.set_write_latency(grant.get_read_latency());
  return true;
}

void Ram::move(const tlm::tlm_generic_payload& payload, u64 address, Span<u8> bytes) {
  if (payload.is_read()) contents_.read(address, bytes);
  if (payload.is_write()) contents_.write(address, {bytes.data(), bytes.size()});
}

void Ram::move_bytewise(const tlm::tlm_generic_payload& payload) {
  const u8* const enables = payload.get_byte_enable_ptr();
  for (unsigned index = 0; index < payload.get_data_length(); ++index) {
    if (enables != nullptr && enables[index % payload.get_byte_enable_length()] != TLM_BYTE_ENABLED) continue;
    move(payload, payload.get_address() + index % payload.get_streaming_width(), {payload.get_data_ptr() + index, 1});
  }
}

bool Ram::swap_if_asked(const tlm::tlm_generic_payload& payload) {
  auto* const swap = payload.get_extension<CompareAndSwap>();
  if (swap == nullptr || !payload.is_read() || payload.get_data_length() > sizeof(u64)) return false;
  swap->atomic = true;
  return this->swap(payload.get_address(), payload.get_data_length(), swap->expected, swap->desired);
}

bool Ram::swap(u64 address, unsigned bytes, u64 expected, u64 desired) {
  if (contents_.read_word(address, bytes) != expected) return false;
  const Span<u8> written = low_bytes(desired, bytes);
  contents_.write(address, written);
  return true;
}

}  // namespace mmusim
