// An initiator socket with the few calls that our modules make through one.
#pragma once

#include <mmusim/regs/extensions.h>
#include <mmusim/regs/timeline.h>

#include <tlm_utils/simple_initiator_socket.h>

#include <functional>
#include <memory>
#include <vector>

namespace mmusim {

struct Transfer {
  tlm::tlm_command command;
  u64 address;
  Span<u8> bytes;

  template <class Space>
  static Transfer read(Address<Space> address, Span<u8> into) {
    return {tlm::TLM_READ_COMMAND, address.value, into};
  }
  template <class Space>
  static Transfer write(Address<Space> address, Span<u8> from) {
    return {tlm::TLM_WRITE_COMMAND, address.value, from};
  }

  /// Makes `payload` this transfer, with every attribute as the base protocol asks.
  void fill(tlm::tlm_generic_payload& payload) const {
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(bytes.data());
    payload.set_data_length(static_cast<unsigned>(bytes.size()));
    payload.set_streaming_width(static_cast<unsigned>(bytes.size()));
    payload.set_dmi_allowed(false);
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
  }
};

/// The low `count` bytes of `word`. Hosts and modelled machines are both little-endian.
inline Span<u8> low_bytes(u64& word, std::size_t count = sizeof(u64)) { return {reinterpret_cast<u8*>(&word), count}; }

/// A payload deletes the extensions that it still has. These are somebody else's.
inline void let_go_of_extensions(tlm::tlm_generic_payload& payload) {
  for (unsigned index = 0; index < tlm::max_num_extensions(); ++index) payload.set_extension(index, nullptr);
}

class Initiator : public tlm_utils::simple_initiator_socket<Initiator> {
 public:
  explicit Initiator(const char* name) : simple_initiator_socket(name) {}
  Initiator(const Initiator&) = delete;
  Initiator& operator=(const Initiator&) = delete;
  /// A thread may still be waiting within a call, with an extension on its stack.
  ~Initiator() override {
    for (const auto& payload : payloads_) let_go_of_extensions(*payload);
  }

  using Backward = std::function<tlm::tlm_sync_enum(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_core::sc_time&)>;
  /// For a module that uses non-blocking transport.
  void on_backward(Backward backward) {
    backward_ = std::move(backward);
    register_nb_transport_bw(this, &Initiator::call_backward);
  }

  /// For a module that passes direct memory pointers on.
  void on_pointers_revoked(std::function<void()> listener) {
    revoked_ = std::move(listener);
    register_invalidate_direct_mem_ptr(this, &Initiator::call_revoked);
  }

  /// False on an error response. It may be called again while an earlier call waits.
  template <class Attached = AccessInfo>
  bool send(const Transfer& transfer, const Timeline& time, Attached* extension = nullptr) {
    const Loan loan(*this);
    tlm::tlm_generic_payload& payload = loan.payload;
    transfer.fill(payload);
    const Attachment<Attached> attachment(payload, extension);
    if (time.is_frozen()) return (*this)->transport_dbg(payload) == transfer.bytes.size();
    (*this)->b_transport(payload, time.delay());
    return payload.is_response_ok();
  }

  std::optional<u64> read_word(PhysicalAddress address, std::size_t bytes, const Timeline& time) {
    u64 word = 0;
    if (!send(Transfer::read(address, low_bytes(word, bytes)), time)) return std::nullopt;
    return word;
  }
  bool write_word(PhysicalAddress address, std::size_t bytes, u64 word, const Timeline& time) {
    return send(Transfer::write(address, low_bytes(word, bytes)), time);
  }

 private:
  /// A payload is costly to construct, so they are kept and lent.
  struct Loan {
    explicit Loan(Initiator& lender) : owner(lender), payload(lender.take()) {}
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { owner.idle_[owner.idle_count_++] = &payload; }

    Initiator& owner;
    tlm::tlm_generic_payload& payload;
  };

  tlm::tlm_sync_enum call_backward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    return backward_(payload, phase, delay);
  }

  void call_revoked(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) { revoked_(); }

  tlm::tlm_generic_payload& take() {
    if (idle_count_ > 0) return *idle_[--idle_count_];
    idle_.push_back(nullptr);
    return *payloads_.emplace_back(std::make_unique<tlm::tlm_generic_payload>());
  }

  std::vector<std::unique_ptr<tlm::tlm_generic_payload>> payloads_;
  std::vector<tlm::tlm_generic_payload*> idle_;
  std::size_t idle_count_ = 0;
  Backward backward_;
  std::function<void()> revoked_;
};

}  // namespace mmusim
