#include <mmusim/base/error.h>
#include <mmusim/hw/mmu/miss_queue.h>

namespace mmusim {

MissQueue::MissQueue(const sc_core::sc_module_name& name, unsigned walkers, PageSize page_size, Clock clock,
                     Serve serve, Respond respond)
    : sc_module(name), page_size_(page_size), clock_(clock), serve_(std::move(serve)), respond_(std::move(respond)) {
  sc_core::sc_spawn_options options;
  options.set_stack_size(bit(19));
  for (unsigned walker = 0; walker < walkers; ++walker) {
    sc_core::sc_spawn([this, walker] { work(walker); }, sc_core::sc_gen_unique_name("walker"), &options);
  }
}

tlm::tlm_sync_enum MissQueue::forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                      sc_core::sc_time& delay) {
  if (phase == tlm::END_RESP) {
    end_response(delay);
    return tlm::TLM_COMPLETED;
  }
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
  const VirtualAddress first{payload.get_address()};
  const VirtualAddress last = std::max(first, first + (std::max(payload.get_data_length(), 1U) - 1));
  if (payload.has_mm()) payload.acquire();
  requests_.push_back({&payload, page_size_.number(first), page_size_.number(last), clock_.next_edge(delay)});
  changed_.notify(sc_core::SC_ZERO_TIME);
  phase = tlm::END_REQ;
  return tlm::TLM_UPDATED;
}

std::list<MissQueue::Request>::iterator MissQueue::next_to_serve() {
  for (auto request = requests_.begin(); request != requests_.end(); ++request) {
    const auto same_page = [&](const Request& other) {
      return other.first <= request->last && request->first <= other.last;
    };
    if (!request->taken && std::none_of(requests_.begin(), request, same_page)) return request;
  }
  return requests_.end();
}

void MissQueue::work(unsigned walker) {
  for (;;) {
    const auto request = next_to_serve();
    if (request == requests_.end()) {
      wait(changed_);
      continue;
    }
    request->taken = true;
    tlm::tlm_generic_payload& payload = *request->payload;
    sc_core::sc_time delay = clock_.until(request->ready);
    try {
      catch_up(delay);
      serve_(payload, delay, walker_track(walker));
    } catch (const Error&) {
      error_ = std::current_exception();
      payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    }
    synchronise(delay);
    requests_.erase(request);
    changed_.notify(sc_core::SC_ZERO_TIME);
    respond(payload);
    if (payload.has_mm()) payload.release();
  }
}

void MissQueue::respond(tlm::tlm_generic_payload& payload) {
  while (responding_ || sc_core::sc_time_stamp() < response_free_at_) {
    if (responding_) {
      wait(response_ended_);
    } else {
      wait(response_free_at_ - sc_core::sc_time_stamp());
    }
  }
  responding_ = true;
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_core::sc_time delay;
  if (respond_(payload, phase, delay) != tlm::TLM_ACCEPTED) end_response(delay);
}

void MissQueue::end_response(const sc_core::sc_time& delay) {
  responding_ = false;
  response_free_at_ = sc_core::sc_time_stamp() + delay;
  response_ended_.notify();
}

}  // namespace mmusim
