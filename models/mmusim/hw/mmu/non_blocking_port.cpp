#include <mmusim/hw/mmu/non_blocking_port.h>
#include <mmusim/hw/mmu/request.h>

namespace mmusim::detail {

NonBlockingPort::NonBlockingPort(unsigned walkers, const MmuState& state, Translator& translator, ModuleContext context,
                                 ServeWhole serve_whole, MissQueue::Respond respond)
    : state_(state),
      translator_(translator),
      clock_(context.clock),
      serve_whole_(std::move(serve_whole)),
      queue_(
          "misses", walkers, context.clock,
          [this](auto& request, auto& delay, Track walker) { serve(request, delay, walker); }, std::move(respond)),
      merged_(context.stats.counter("walker.merged")) {}

tlm::tlm_sync_enum NonBlockingPort::forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                            sc_core::sc_time& delay) {
  if (phase == tlm::END_RESP) {
    queue_.end_response(delay);
    return tlm::TLM_COMPLETED;
  }
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
  sc_core::sc_time ready = delay;
  if (auto* const info = payload.get_extension<AccessInfo>(); info != nullptr && info->is_early()) {
    Timeline time(clock_, ready, info->account, Track::window);
    const Access access = access_of(payload, *info);
    if (const auto found = translator_.search(access, attempt_of(access, *info), time)) {
      info->outcome = *found;
      // The next request may follow at once, so the latency goes in the extension and not in the delay.
      info->translation_time = time.now() - clock_.now(delay);
      payload.set_response_status(tlm::TLM_OK_RESPONSE);
      return tlm::TLM_COMPLETED;
    }
  }
  const PageSize page_size = translator_.tlb().page_size();
  const VirtualAddress first{payload.get_address()};
  const VirtualAddress last = first + (std::max(payload.get_data_length(), 1U) - 1);
  queue_.add(payload, {page_size.number(first), page_size.number(std::max(first, last))}, clock_.next_edge(ready));
  phase = tlm::END_REQ;
  return tlm::TLM_UPDATED;
}

void NonBlockingPort::serve(const MissQueue::Request& request, sc_core::sc_time& delay, Track walker) {
  tlm::tlm_generic_payload& payload = *request.payload;
  auto* const info = payload.get_extension<AccessInfo>();
  if (info == nullptr || !info->is_early()) return serve_whole_(payload, delay, walker);
  Timeline time(clock_, delay, info->account, walker);
  const Access access = access_of(payload, *info);
  // An earlier walk may have brought the page in while this request waited.
  const bool waited = request.merged || time.now() > request.ready;
  const auto found = waited && translator_.tlb().holds(access, state_.asid)
                         ? translator_.search(access, Attempt::retry, time)
                         : std::nullopt;
  merged_ += found ? 1 : 0;
  info->outcome =
      found ? Outcome{found->translation, found->fault, MissKind::merged}
            : translator_.refill(access, attempt_of(access, *info), info->stage == AccessStage::speculative, time);
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

}  // namespace mmusim::detail
