#include <mmusim/hw/mmu.h>

namespace mmusim {

namespace {

Access access_of(const tlm::tlm_generic_payload& payload, const AccessInfo& info) {
  AccessKind kind = info.kind;
  if (payload.is_write()) kind = AccessKind::store;
  if (payload.is_read() && kind == AccessKind::store) kind = AccessKind::load;
  return {VirtualAddress{payload.get_address()}, kind, info.privilege, info.origin};
}

Attempt attempt_of(const Access& access, const AccessInfo& info) {
  if (access.counts_apart()) return info.retry ? Attempt::uncounted : Attempt::kernel;
  return info.retry ? Attempt::retry : Attempt::first;
}

PageSize smallest_page(const MmuConfig& config) {
  const PageSize guests = make_format(config.paging)->geometry().page_size;
  return config.host.page_bytes != 0 && config.host.page_bytes < guests.bytes()
             ? PageSize::from_bytes(config.host.page_bytes)
             : guests;
}

}  // namespace

Mmu::Mmu(const sc_core::sc_module_name& name, const MmuConfig& config, ModuleContext context)
    : sc_module(name),
      registers("registers", context.clock),
      config_(config.checked()),
      clock_(context.clock),
      page_size_(smallest_page(config)),
      parts_(config, page_size_, context),
      path_(detail::make_access_path(config, parts_, memory, context.stats)),
      untimed_(config, parts_, memory, [this] { cpu->invalidate_direct_mem_ptr(0, ~u64{0}); }),
      register_file_(
          registers, config.paging, parts_,
          {[this](const auto& which) { on_change(which); }, [this](auto address) { on_host_invalidation(address); }}),
      non_blocking_(
          "misses", config.walker.count, page_size_, context.clock,
          [this](auto& payload, auto& delay, Track walker) { serve(payload, delay, walker); },
          [this](auto& payload, auto& phase, auto& delay) { return cpu->nb_transport_bw(payload, phase, delay); }) {
  register_file_.shape_second_stage(config.host);
  cpu.register_b_transport(this, &Mmu::transport);
  cpu.register_nb_transport_fw(this, &Mmu::begin_or_end);
  cpu.register_transport_dbg(this, &Mmu::debug);
  cpu.register_get_direct_mem_ptr(this, &Mmu::direct);
  parts_.ad_logic.memory.bind(from_ad_logic_);
  parts_.walker.memory.bind(from_walker_);
  for (auto* socket : {&from_ad_logic_, &from_walker_}) {
    socket->register_b_transport(this, &Mmu::pass_down);
    socket->register_transport_dbg(this, &Mmu::pass_down_debug);
  }
}

void Mmu::end_of_elaboration() { parts_.history = history.size() > 0 ? history[0] : nullptr; }

/// A burst reports no steps, so whoever listens for those gets payloads. A hart's bursts hold only hits.
BurstResult* Mmu::run(const Burst& burst) {
  const bool can_translate =
      burst.origin == Origin::hart_untranslated || (state_.format != nullptr && path_->is_direct());
  const bool hides_walks =
      burst.origin == Origin::model && parts_.events.is_heard<event::WalkCacheLookup, event::TableRead, event::Fill>();
  const bool is_watched = hides_walks || parts_.events.is_heard<event::Lookup, event::MemoryAccess>();
  return bursts_ && can_translate && !is_watched ? &bursts_->run(burst) : nullptr;
}

[[gnu::flatten]] void Mmu::serve(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay, Track track) {
  non_blocking_.rethrow_any_error();
  if (const auto status = validate(payload); status != tlm::TLM_OK_RESPONSE) return payload.set_response_status(status);
  AccessInfo& info = info_of(payload);
  Timeline time(clock_, delay, info.account, track);
  const Access access = access_of(payload, info);
  untimed_.note_privilege(access.privilege);
  if (std::min(payload.get_data_length(), payload.get_streaming_width()) > page_size_.room(access.address)) {
    return serve_across_pages(payload, access, info, time);
  }
  translate(access, payload.get_data_length(), info, time);
  if (info.outcome.fault != Fault::none) return raise(info.outcome, access, payload);
  if (!payload.is_read() && !payload.is_write()) return payload.set_response_status(tlm::TLM_OK_RESPONSE);
  forward(payload, access, info.outcome.translation, time);
}

tlm::tlm_response_status Mmu::validate(const tlm::tlm_generic_payload& payload) const {
  if (payload.get_byte_enable_ptr() != nullptr && (payload.get_byte_enable_length() == 0 || !path_->is_direct()))
    return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
  const unsigned width = payload.get_streaming_width();
  if (payload.get_data_length() == 0 || width == 0) return tlm::TLM_BURST_ERROR_RESPONSE;
  if (width >= payload.get_data_length()) return tlm::TLM_OK_RESPONSE;
  const bool can_stream = path_->is_direct() && width <= page_size_.room(VirtualAddress{payload.get_address()});
  return can_stream ? tlm::TLM_OK_RESPONSE : tlm::TLM_BURST_ERROR_RESPONSE;
}

AccessInfo& Mmu::info_of(const tlm::tlm_generic_payload& payload) {
  if (auto* const attached = payload.get_extension<AccessInfo>()) return *attached;
  plain_info_.privilege = static_cast<Privilege>(state_.privilege);
  return plain_info_;
}

/// Leaves the answer in `info`.
void Mmu::translate(const Access& access, unsigned bytes, AccessInfo& info, Timeline& time) {
  const Cycles start = time.now();
  if (access.origin == Origin::hart_untranslated) {
    info.outcome = {identity_at(access.address, page_size_)};
  } else if (state_.format != nullptr) {
    path_->translate(access, bytes, attempt_of(access, info), time, info.outcome);
    info.translation_time = time.now() - start;
  }
  // Translation may also have been turned off during a walk.
  if (state_.format == nullptr) info.outcome = {identity_at(access.address, page_size_)};
}

void Mmu::raise(const Outcome& outcome, const Access& access, tlm::tlm_generic_payload& payload) {
  parts_.raise(outcome, access);
  payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
}

void Mmu::forward(tlm::tlm_generic_payload& payload, const Access& access, const Translation& translation,
                  Timeline& time) {
  const PhysicalAddress physical = translation.physical(access.address);
  const Cycles start = time.now();
  payload.set_address(physical.value);
  // A hart moves its own data, and finds out for itself whether anything is at the address.
  if (access.origin != Origin::model) payload.set_command(tlm::TLM_IGNORE_COMMAND);
  path_->transfer(payload, access, translation, time);
  if (access.origin != Origin::model) payload.set_response_status(tlm::TLM_OK_RESPONSE);
  if (!untimed_.offers_pointers()) payload.set_dmi_allowed(false);
  time.charge(Cause::memory);
  if (parts_.history != nullptr && !access.is_kernel()) parts_.history->accessed({&physical, 1});
  time.report(parts_.events, [&] { return event::MemoryAccess{time.since(start), access, physical}; });
}

const Translation* Mmu::foresee(const Access& access) {
  if (!path_->is_direct() || config_.tlb.replace_array) return nullptr;
  const Translation* const entry = parts_.tlb.in_first_level(access, state_.asid);
  return entry != nullptr && state_.is_ready_for(access, entry->flags) ? entry : nullptr;
}

bool Mmu::direct(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& grant) {
  return untimed_.grant(payload, access_of(payload, info_of(payload)), grant);
}

void Mmu::invalidate(const Invalidation& which, Timeline& time) {
  parts_.invalidate(which);
  untimed_.revoke();
  path_->invalidate(which, time);
}

void Mmu::on_change(const std::optional<Invalidation>& which) {
  untimed_.revoke();
  if (which) path_->invalidate(*which, registers.access_timeline());
}

void Mmu::on_host_invalidation(std::optional<PhysicalAddress> guest_physical) {
  untimed_.revoke();
  path_->invalidate_host(guest_physical, registers.access_timeline());
}

}  // namespace mmusim
