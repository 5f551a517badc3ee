// Main memory. It takes host memory only where something has been written.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/hw/memory/dram.h>
#include <mmusim/hw/wiring.h>

#include <tlm_utils/simple_target_socket.h>

namespace mmusim {

struct RamConfig {
  u64 bytes = bit(32);
  Cycles latency{3};
  /// A range of addresses that is slower.
  u64 slow_start = 0;
  u64 slow_bytes = 0;
  Cycles slow_latency{};
  RamKind kind = RamKind::flat;
  DramConfig dram{};  ///< For that kind, in place of `latency`.
};

/// Takes byte enables, streaming, debug transport and DMI. It honours CompareAndSwap, for a second latency.
class Ram : public sc_core::sc_module {
 public:
  tlm_utils::simple_target_socket<Ram> socket{"socket"};

  Ram(const sc_core::sc_module_name& name, const RamConfig& config, ModuleContext context);

  /// Whether every transaction takes the same time.
  bool is_uniform() const { return config_.slow_bytes == 0 && !dram_; }
  Cycles latency_at(u64 address) const { return is_slow(address) ? config_.slow_latency : config_.latency; }
  u64 bytes() const { return config_.bytes; }
  bool holds(u64 address, u64 bytes) const { return address < config_.bytes && bytes <= config_.bytes - address; }
  /// When a transaction that arrives then is answered. A DRAM books it, and answers a write at once.
  Cycles answer(u64 address, u64 bytes, bool is_write, Cycles arrival) {
    return dram_ && !is_slow(address) ? answer_from_dram(address, bytes, is_write, arrival)
                                      : arrival + latency_at(address);
  }

  /// Writes `desired` if the word is `expected`, in no time.
  bool swap(u64 address, unsigned bytes, u64 expected, u64 desired);

  SparseBytes& contents() { return contents_; }

 private:
  bool is_slow(u64 address) const { return address - config_.slow_start < config_.slow_bytes; }
  Cycles answer_from_dram(u64 address, u64 bytes, bool is_write, Cycles arrival);
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  unsigned debug(tlm::tlm_generic_payload& payload);
  bool direct(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& grant);

  void move(const tlm::tlm_generic_payload& payload, u64 address, Span<u8> bytes);
  void move_bytewise(const tlm::tlm_generic_payload& payload);
  bool swap_if_asked(const tlm::tlm_generic_payload& payload);

  RamConfig config_;
  Clock clock_;
  SparseBytes contents_;
  std::optional<detail::Dram> dram_;
};

}  // namespace mmusim
