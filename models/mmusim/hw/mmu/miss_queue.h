// The MMU's side of non-blocking transport: requests wait here for one of several walkers.
#pragma once

#include <mmusim/hw/wiring.h>

#include <list>
#include <tlm>

namespace mmusim {

class MissQueue : public sc_core::sc_module {
 public:
  /// Does a request's work, as a blocking call.
  using Serve = std::function<void(tlm::tlm_generic_payload&, sc_core::sc_time& delay, Track walker)>;
  using Respond = std::function<tlm::tlm_sync_enum(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_core::sc_time&)>;

  MissQueue(const sc_core::sc_module_name& name, unsigned walkers, PageSize page_size, Clock clock, Serve serve,
            Respond respond);

  /// Requests that share a page are served in order, one at a time. Others may pass them.
  tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);

  /// What a walker threw, for the initiator's next call to throw.
  void rethrow_any_error() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  struct Request {
    tlm::tlm_generic_payload* payload;
    PageNumber first;
    PageNumber last;
    Cycles ready;
    bool taken = false;
  };

  std::list<Request>::iterator next_to_serve();
  void end_response(const sc_core::sc_time& delay);
  void work(unsigned walker);
  void respond(tlm::tlm_generic_payload& payload);

  PageSize page_size_;
  Clock clock_;
  Serve serve_;
  Respond respond_;
  std::list<Request> requests_;
  sc_core::sc_event changed_;
  std::exception_ptr error_;

  // The base protocol allows one response at a time.
  bool responding_ = false;
  sc_core::sc_time response_free_at_;
  sc_core::sc_event response_ended_;
};

}  // namespace mmusim
