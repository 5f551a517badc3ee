#include <cosim/mmu/request_port.h>

#include <algorithm>

namespace mmusim::cosim {
namespace {

std::optional<u64> value_if_there(const Pin& pin) { return pin.exists() ? std::optional(pin.get()) : std::nullopt; }

}  // namespace

bool RequestPort::has_room() const {
  const u64 most =
      pins_.req_tag_i.exists() ? std::min(pins_.req_tag_i.largest(), most_outstanding - 1) + 1 : most_outstanding;
  return !is_presenting() && pending_.size() < most;
}

u64 RequestPort::free_tag() {
  const auto has_it = [this](const Pending& one) { return one.tag == last_tag_; };
  do {
    last_tag_ = (last_tag_ + 1) & pins_.req_tag_i.largest();
  } while (std::any_of(pending_.begin(), pending_.end(), has_it));
  return last_tag_;
}

void RequestPort::present(Pending request) {
  if (pins_.req_tag_i.exists()) request.tag = free_tag();
  const check::Request& asked = pending_.emplace_back(request).open.request;
  pins_.req_valid_i.drive(true);
  pins_.req_tag_i.set(request.tag);
  pins_.req_vaddr_i.set(asked.access.address.value);
  pins_.req_store_i.drive(asked.access.is_store());
  pins_.req_fetch_i.drive(asked.access.kind == AccessKind::fetch);
  pins_.req_user_i.drive(!asked.access.is_kernel() && !asked.is_of_machine());
  pins_.req_machine_i.drive(asked.is_of_machine());
  pins_.req_guest_i.drive(asked.space.hgatp && asked.is_translated());
  pins_.req_hlv_i.drive(asked.via == check::Via::hlv || asked.via == check::Via::hlvx);
  pins_.req_hlvx_i.drive(asked.via == check::Via::hlvx);
}

void RequestPort::abort() {
  drop_all();
  pins_.req_abort_i.drive(true);
}

void RequestPort::drop_all() {
  pending_.clear();
  pins_.req_valid_i.drive(false);
  pins_.req_abort_i.drive(false);
}

RequestPort::Outputs RequestPort::outputs() const {
  Outputs outputs{pins_.req_ready_o.is_high(), std::nullopt, pins_.resp_tag_o.get()};
  if (!pins_.resp_valid_o.is_high() || pins_.req_abort_i.is_high()) return outputs;
  check::Answer& answer = outputs.answer.emplace();
  if (pins_.resp_fault_o.is_high()) {
    answer.cause = value_if_there(pins_.resp_cause_o);
    if (check::kind_of_cause(answer.cause.value_or(0)) == check::FaultKind::guest_page)
      answer.guest_physical = value_if_there(pins_.resp_gpaddr_o);
  } else {
    answer.physical = PhysicalAddress{pins_.resp_paddr_o.get()};
    if (pins_.resp_pbmt_o.exists()) answer.memory_type = static_cast<u8>(pins_.resp_pbmt_o.get() & 3);
  }
  return outputs;
}

std::optional<Pending> RequestPort::advance(const Outputs& outputs, check::Moment now, u64 junk) {
  pins_.req_abort_i.drive(false);
  if (outputs.is_ready && is_presenting()) {
    pending_.back().is_taken = true;
    pending_.back().open.since = now;
    withdraw(junk);
  }
  if (!outputs.answer) return std::nullopt;
  const bool is_pipelined = pins_.req_ready_o.exists();
  const auto answered = std::find_if(pending_.begin(), pending_.end(), [&](const Pending& one) {
    return one.is_taken == is_pipelined && one.tag == outputs.tag;
  });
  if (answered == pending_.end()) return std::nullopt;
  const Pending request = *answered;
  pending_.erase(answered);
  if (!is_pipelined) pins_.req_valid_i.drive(false);
  return request;
}

/// A pipelined port must have kept what it needs of a request.
void RequestPort::withdraw(u64 junk) const {
  pins_.req_valid_i.drive(false);
  pins_.req_vaddr_i.set(junk);
  pins_.req_tag_i.set(junk >> 8);
  pins_.req_store_i.drive((junk & 1) != 0);
  pins_.req_user_i.drive((junk & 2) != 0);
}

}  // namespace mmusim::cosim
