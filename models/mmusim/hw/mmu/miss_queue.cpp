#include <mmusim/base/error.h>
#include <mmusim/hw/mmu/miss_queue.h>

namespace mmusim {

MissQueue::MissQueue(const sc_core::sc_module_name& name, unsigned walkers, Clock clock, Serve serve, Respond respond)
    : sc_module(name), clock_(clock), serve_(std::move(serve)), respond_(std::move(respond)) {
  sc_core::sc_spawn_options options;
  options.set_stack_size(bit(19));
  for (unsigned walker = 0; walker < walkers; ++walker) {
    sc_core::sc_spawn([this, walker] { work(walker); }, sc_core::sc_gen_unique_name("walker"), &options);
  }
}

void MissQueue::add(tlm::tlm_generic_payload& payload, Pages pages, Cycles ready) {
  const bool merged =
      std::any_of(requests_.begin(), requests_.end(), [&](const Request& other) { return other.pages.overlap(pages); });
  if (payload.has_mm()) payload.acquire();
  requests_.push_back({&payload, pages, ready, merged});
  changed_.notify(sc_core::SC_ZERO_TIME);
}

std::list<MissQueue::Request>::iterator MissQueue::next_to_serve() {
  for (auto request = requests_.begin(); request != requests_.end(); ++request) {
    const auto same_page = [&](const Request& other) { return other.pages.overlap(request->pages); };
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
      serve_(*request, delay, walker_track(walker));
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
