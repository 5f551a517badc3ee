// The MMU as a TLM-2.0 interconnect: virtual accesses come in, physical ones go out.
#pragma once

#include <mmusim/hw/mmu/access_path.h>
#include <mmusim/hw/mmu/bursts.h>
#include <mmusim/hw/mmu/miss_queue.h>
#include <mmusim/hw/mmu/registers.h>
#include <mmusim/hw/mmu/untimed_access.h>

#include <tlm_utils/passthrough_target_socket.h>

namespace mmusim {

/// A fault gives an address error response, sets the fault registers and fills in the payload's AccessInfo.
/// The ignore command translates without accessing memory. docs/embedding.md says what each socket takes.
class Mmu : public sc_core::sc_module, public BurstTarget {
 public:
  tlm_utils::passthrough_target_socket<Mmu> cpu{"cpu"};
  RegisterBank registers;
  /// Carries translated accesses, table reads and A/D updates.
  Initiator memory{"memory"};

  OptionalPort<HistoryTap> history{"history"};

  Mmu(const sc_core::sc_module_name& name, const MmuConfig& config, ModuleContext context);

  /// Lets it take bursts, over the memory that the socket leads to.
  template <class Memory>
  void take_bursts_over(Memory& same) {
    bursts_ = detail::make_burst_runner(parts_, same);
  }

  BurstResult* run(const Burst& burst) override;
  const Translation* foresee(const Access& access) override;
  /// From another core's broadcast.
  void invalidate(const Invalidation& which, Timeline& time);
  /// For this core's own broadcast.
  Invalidation within_guest(const Invalidation& which) const { return parts_.state.within_guest(which); }
  Tlb& tlb() { return parts_.tlb; }

 private:
  void end_of_elaboration() override;
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) { serve(payload, delay, Track::cpu); }
  tlm::tlm_sync_enum begin_or_end(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    return non_blocking_.forward(payload, phase, delay);
  }
  void pass_down(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) { memory->b_transport(payload, delay); }
  unsigned pass_down_debug(tlm::tlm_generic_payload& payload) { return memory->transport_dbg(payload); }

  unsigned debug(tlm::tlm_generic_payload& payload) { return untimed_.debug(payload, info_of(payload).privilege); }
  bool direct(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& grant);

  AccessInfo& info_of(const tlm::tlm_generic_payload& payload);
  tlm::tlm_response_status validate(const tlm::tlm_generic_payload& payload) const;
  void serve(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay, Track track);
  [[gnu::noinline]] void serve_across_pages(tlm::tlm_generic_payload& payload, Access access, AccessInfo& info,
                                            Timeline& time);
  void translate(const Access& access, unsigned bytes, AccessInfo& info, Timeline& time);
  void raise(const Outcome& outcome, const Access& access, tlm::tlm_generic_payload& payload);
  void forward(tlm::tlm_generic_payload& payload, const Access& access, const Translation& translation, Timeline& time);
  void on_change(const std::optional<Invalidation>& which);
  void on_host_invalidation(std::optional<PhysicalAddress> guest_physical);

  MmuConfig config_;
  Clock clock_;
  PageSize page_size_;
  MmuParts parts_;
  const MmuState& state_ = parts_.state;
  tlm_utils::passthrough_target_socket<Mmu> from_ad_logic_{"from_ad_logic"};
  tlm_utils::passthrough_target_socket<Mmu> from_walker_{"from_walker"};
  std::unique_ptr<detail::AccessPath> path_;
  UntimedAccess untimed_;
  MmuRegisters register_file_;
  MissQueue non_blocking_;
  std::unique_ptr<detail::BurstRunner> bursts_;
  AccessInfo plain_info_;  ///< Stands in for the extension where a payload has none.
};

}  // namespace mmusim
