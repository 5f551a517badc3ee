#include <mmusim/hw/mmu.h>

namespace mmusim {

Mmu::Mmu(const sc_core::sc_module_name& name, const MmuConfig& config, Board board)
    : sc_module(name),
      registers("registers", board.clock),
      clock_(board.clock),
      page_size_(make_format(config.paging)->geometry().page_size),
      ad_logic_("ad_logic", board),
      walker_("walker", config.walker.step_latency, ad_logic_, board),
      translator_(config, page_size_, state_, walker_, board.stats),
      register_file_(registers, config.paging, state_, translator_, [] {}) {
  cpu.register_b_transport(this, &Mmu::transport);
  ad_logic_.memory.bind(from_ad_logic_);
  walker_.memory.bind(from_walker_);
  for (auto* socket : {&from_ad_logic_, &from_walker_}) {
    socket->register_b_transport(this, &Mmu::pass_down);
    socket->register_transport_dbg(this, &Mmu::pass_down_debug);
  }
}

void Mmu::end_of_elaboration() {
  if (burst_memory.size() == 0) return;
  terms_ = burst_memory->terms();
  walker_.use_fast_path(*burst_memory[0]);
  if (terms_.needs_addresses || history.size() > 0) burst_addresses_.resize(Batch::capacity);
}

void Mmu::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  const auto* const info = payload.get_extension<AccessInfo>();
  Timeline time(clock_, delay, info != nullptr ? info->account : nullptr);
  const VirtualAddress address{payload.get_address()};
  if (payload.get_data_length() > page_size_.room(address)) {
    return payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
  }
  const auto physical = translate(address, payload, time);
  if (!physical) return;
  forward(payload, *physical, time);
  if (history.size() > 0 && (info == nullptr || info->privilege == Privilege::user)) history->accessed({&*physical, 1});
}

std::optional<PhysicalAddress> Mmu::translate(VirtualAddress address, tlm::tlm_generic_payload& payload,
                                              Timeline& time) {
  if (state_.format == nullptr) return PhysicalAddress{address.value};
  auto* const info = payload.get_extension<AccessInfo>();
  Access access{address, payload.is_write() ? AccessKind::store : AccessKind::load};
  Attempt attempt = Attempt::first;
  if (info != nullptr) {
    if (info->fetch && !access.is_store()) access.kind = AccessKind::fetch;
    access.privilege = info->privilege;
    if (access.is_kernel()) attempt = Attempt::kernel;
    if (info->retry) attempt = access.is_kernel() ? Attempt::uncounted : Attempt::retry;
  }

  const Outcome outcome = translator_.translate(access, attempt, time);
  if (info != nullptr) info->fault = outcome.fault;
  if (outcome.fault == Fault::none) return outcome.translation.physical(address);
  if (info != nullptr) info->fault_address = address;
  state_.fault_address = address;
  state_.fault_status = {outcome.fault, access.kind, access.privilege};
  payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  return std::nullopt;
}

void Mmu::forward(tlm::tlm_generic_payload& payload, PhysicalAddress address, Timeline& time) {
  const u64 original = payload.get_address();
  payload.set_address(address.value);
  memory->b_transport(payload, time.delay());
  payload.set_address(original);
  payload.set_dmi_allowed(false);
  time.charge(Cause::memory);
}

BurstResult Mmu::run(const Burst& burst) {
  if (burst_memory.size() == 0 || state_.format == nullptr || !burst_memory->is_quiet(burst.now)) return {{}, {}, true};
  Tlb& tlb = translator_.tlb();
  const Cycles worst = burst.issue_overhead + tlb.worst_hit_latency() + terms_.worst_access;
  Span<const Reference> offered = burst.references.first(Batch::capacity);
  if (worst * offered.size() >= burst.room) offered = offered.first((burst.room.value - 1) / worst.value);

  PhysicalAddress* const physical = burst_addresses_.empty() ? nullptr : burst_addresses_.data();
  const HitRun run = tlb.run_hits(offered, {state_.asid, state_.controls(), terms_.widest}, physical);
  const Cycles looking_up = tlb.latency_of(run);
  const Cycles accessing = burst_memory->perform(offered.first(run.references), physical);
  if (history.size() > 0) history->accessed({physical, run.references});
  burst.account[Cause::tlb_lookup] += looking_up;
  burst.account[Cause::memory] += accessing;
  return {run, looking_up + accessing, offered.empty() || run.references < offered.size()};
}

}  // namespace mmusim
