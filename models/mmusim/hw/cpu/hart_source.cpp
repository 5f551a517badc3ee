#include <mmusim/hw/cpu/hart_source.h>
#include <mmusim/paging/format.h>

#include <cstring>

namespace mmusim {

class HartSource::Traps final : public TrapHandler {
 public:
  explicit Traps(Cpu& cpu) : cpu_(cpu) {}

  bool interrupt_pending() const override { return cpu_.state().running == nullptr && source().has_cause_to_wake(); }
  void await_interrupt() override { source().wires().await(); }

  void handle(Trap& frame, sc_core::sc_time& /*ahead*/) override {
    HartSource& own = source();
    if (frame.cause == TrapCause::stop) own.board_.wires.end(GuestEnding::stopped);
    if (frame.cause == TrapCause::boot) own.reset_mmu();
    if (frame.cause == TrapCause::interrupt) cpu_.idle_until(own.wires().raised_at());
    const bool waits = own.hart_->is_waiting() && !own.has_cause_to_wake();
    frame.resume = waits ? Resume::idle : Resume::run;
    if (own.board_.wires.ending) frame.resume = Resume::halt;
    frame.next = own.context_.as_process();
  }

 private:
  HartSource& source() const { return static_cast<HartSource&>(cpu_.source()); }

  Cpu& cpu_;
};

std::unique_ptr<TrapHandler> HartSource::make_trap_handler(Cpu& cpu) { return std::make_unique<Traps>(cpu); }

HartSource::HartSource(Cpu& cpu, const riscv::HartConfig& config, HartBoard& board, Initiator& bus,
                       Initiator& mmu_registers)
    : cpu_(cpu),
      state_(cpu.state()),
      config_(config),
      board_(board),
      bus_(bus),
      mmu_registers_(mmu_registers),
      image_{AddressRemap({}, {}), {}},
      program_(riscv::no_process, image_, riscv::base_page),
      read_entry_([this](PhysicalAddress address) {
        u64 word = 0;
        if (const u8* const bytes = ram_at(address)) std::memcpy(&word, bytes, sizeof word);
        return word;
      }) {}

riscv::Hart& HartSource::power_on(u64 pc) {
  hart_.emplace(config_, static_cast<Surroundings&>(*this), board_.decoded, board_.lists_operations);
  hart_->pc = pc;
  return *hart_;
}

bool HartSource::has_cause_to_wake() const {
  const riscv::Csrs& csrs = hart_->csrs;
  return board_.wires.ending ||
         ((wires().lines(state_.now()) | csrs.raised_by_software()) & csrs.enabled_interrupts()) != 0;
}

bool HartSource::advance(Program& /*program*/, Trap& frame) {
  if (board_.instructions_left == 0) board_.wires.end(GuestEnding::out_of_instructions);
  frame.cause = board_.wires.ending ? TrapCause::stop : TrapCause::sleep;
  if (board_.wires.ending) return true;
  board_.latest = static_cast<CoreId>(config_.id);
  if (board_.answer_stands) hart_->memory.forget_pages();  // Others may have changed the tables.
  const u64 before = hart_->retired();
  try {
    hart_->run(std::min(slice, board_.instructions_left));
  } catch (const Stopped&) {
    return false;
  }
  // A trap counts too, so that every guest comes to the limit.
  board_.instructions_left -= std::max<u64>(hart_->retired() - before, 1);
  if (board_.htif) board_.htif->poll();
  board_.monitor.batch_loaded();
  return hart_->is_waiting() && !has_cause_to_wake();
}

bool HartSource::permits(const Step& step) const {
  const AccessKind kind = step.kind == Step::Kind::update ? AccessKind::store : AccessKind::load;
  return hart_->csrs.pmp.permits(step.address, step.bytes, kind, riscv::Mode::supervisor);
}

riscv::Surroundings::Page HartSource::foresee(const Access& access) {
  PhysicalAddress physical{access.address.value};
  if (access.origin != Origin::hart_untranslated) {
    const Translation* const entry = cpu_.bursts->foresee(access);
    if (entry == nullptr) return {};
    physical = entry->physical(access.address);
  }
  const PhysicalAddress start = riscv::base_page.base(physical);
  u8* const bytes = ram_at(start);
  if (bytes == nullptr || access.origin != Origin::hart || !board_.answer_stands) return {bytes, start};
  report_translation(access, physical);
  return {bytes, start, board_.answer_stands(request_for(access), physical)};
}

check::Request HartSource::request_for(const Access& access) const {
  return {access, {satp_}, controls_.sum, controls_.mxr, sets_usage_};
}

void HartSource::report_translation(const Access& access, std::optional<PhysicalAddress> physical) const {
  if (access.origin != Origin::hart || !state_.events.is_heard<event::HartTranslated>()) return;
  const check::Request request = request_for(access);
  state_.events.report([&] { return event::HartTranslated{request, physical, hart_->pc}; });
}

void HartSource::run(Batch& batch, const Access& like, bool keeps_answers) {
  if (like.origin == Origin::hart) board_.translations += batch.references.size();
  program_.take_executed(batch, like, context_.as_process());
  program_.answers = keeps_answers ? std::optional(Program::Answers{}) : std::nullopt;
  cpu_.run_at_once(program_);
  if (state_.running == nullptr) throw Stopped{};
}

void HartSource::settle(Batch& foreseen, const Access& like) {
  state_.events.report([&] { return event::HartReferences{foreseen, satp_, like.origin, read_entry_}; });
  run(foreseen, like, false);
  if (program_.has_reference()) throw Error("the MMU has refused an access that it had foreseen");
}

std::array<riscv::Surroundings::Answer, 2> HartSource::perform(Batch& single, const Access& like) {
  const std::optional<Batch> kept =
      state_.events.is_heard<event::HartReferences>() ? std::optional(single) : std::nullopt;
  const bool crosses = single.references[0].size > riscv::base_page.room(like.address);
  run(single, like, true);
  const bool has_faulted = program_.flight.is_under_way();
  if (has_faulted) program_.leave_reference();
  if (kept) state_.events.report([&] { return event::HartReferences{*kept, satp_, like.origin, read_entry_}; });
  std::array<Answer, 2> answers;
  Access part = like;
  for (std::size_t index = 0; index < (crosses ? 2 : 1) && answers[0].fault == Fault::none; ++index) {
    const auto [fault, physical] = program_.answers->at(index);
    answers.at(index) = {fault, physical};
    if (fault != Fault::bus_error)
      report_translation(part, fault == Fault::none ? std::optional(physical) : std::nullopt);
    part.address = part.address + riscv::base_page.room(part.address);
  }
  return answers;
}

u32 HartSource::guess_code(const Access& access) {
  u64 word = 0;
  Initiator& port = access.origin == Origin::hart ? cpu_.mmu : bus_;
  port.send(Transfer::read(access.address, low_bytes(word, sizeof(u32))), time().frozen());
  return static_cast<u32>(word);
}

u8* HartSource::ram_at(PhysicalAddress address) {
  const u64 offset = address - board_.ram_base;
  return board_.ram.holds(offset, 1) ? board_.ram.contents().chunk(offset) + offset % SparseBytes::chunk_bytes
                                     : nullptr;
}

/// It may change an interrupt line, so the hart looks again before it goes on.
bool HartSource::access_device(PhysicalAddress address, Span<u8> bytes, bool is_store) {
  hart_->end_run();
  cpu_.timing_model().drain();
  Timeline spent = time();
  const bool is_done = bus_.send(is_store ? Transfer::write(address, bytes) : Transfer::read(address, bytes), spent);
  spent.charge(Cause::memory);
  return is_done;
}

void HartSource::set_register(MmuRegister offset, u64 value) {
  Timeline spent = time();
  mmu_registers_.write_word(PhysicalAddress{raw(offset)}, sizeof value, value, spent);
  spent.charge(Cause::tlb_lookup);
}

/// The VMID has no bits unless harts share a TLB.
void HartSource::reset_mmu() {
  mmu_registers_.write_word(PhysicalAddress{raw(MmuRegister::vmid)}, sizeof(u64), config_.id, time().frozen());
  set_control({}, config_.sets_usage);
}

void HartSource::set_control(PermissionControls controls, bool sets_usage) {
  controls_ = controls;
  sets_usage_ = sets_usage;
  set_register(MmuRegister::control, (controls.sum ? MmuControl::sum : 0) | (controls.mxr ? MmuControl::mxr : 0) |
                                         (sets_usage ? 0 : MmuControl::usage_faults));
}

void HartSource::change_translation(riscv::Mode mode, const riscv::TranslationControls& controls) {
  cpu_.timing_model().drain();
  if (!(controls.permissions == controls_) || controls.sets_usage != sets_usage_)
    set_control(controls.permissions, controls.sets_usage);
  const riscv::Satp& satp = controls.satp;
  if (satp.levels != satp_.levels)
    set_register(MmuRegister::format, satp.levels == 0 ? 0 : format_code("sv" + std::to_string(12 + 9 * satp.levels)));
  if (satp.root != satp_.root) set_register(MmuRegister::root, satp.root.value);
  if (satp.asid != satp_.asid) set_register(MmuRegister::asid, raw(satp.asid));
  const bool is_same_satp = satp_ == satp;
  satp_ = satp;
  if (!is_same_satp) state_.events.report([&] { return event::HartWroteSatp{satp}; });
  const HartContext context{mode, mode == riscv::Mode::machine ? Asid{} : satp.asid};
  const bool switches = context.as_process() != context_.as_process();
  context_ = context;
  if (switches) board_.monitor.switched(context.as_process());
}

void HartSource::set_supervisor_timer(std::optional<u64> time) {
  wires().supervisor_timer.set(time ? board_.clint.cycle_of(*time) : Cycles::never(), state_.clock);
}

void HartSource::fence(const Invalidation& which) {
  cpu_.timing_model().drain();
  detail::write_invalidation(which, [this](MmuRegister offset, u64 value) { set_register(offset, value); });
}

void HartSource::note_trap(const riscv::TakenTrap& trap) {
  constexpr unsigned most_in_a_row = 1000;
  cpu_.timing_model().drain();
  state_.events.report([&] { return event::HartTrapped{{Track::cpu, state_.now(), state_.now()}, trap}; });
  traps_in_a_row_ = hart_->retired() == retired_at_last_trap_ ? traps_in_a_row_ + 1 : 0;
  retired_at_last_trap_ = hart_->retired();
  if (traps_in_a_row_ == most_in_a_row) board_.wires.end(GuestEnding::trap_loop);
}

void HartSource::note_mark(u64 number) {
  constexpr std::size_t first_argument = 10;
  state_.events.report([&] { return event::HartMarked{number, {&hart_->x[first_argument], 8}}; });
  if (board_.wires.ending) hart_->end_run();
}

riscv::LiveValues HartSource::live_values() {
  catch_up(state_.ahead);
  const Cycles now = state_.now();
  return {now.value, board_.clint.time_at(now), 0, wires().lines(now)};
}

}  // namespace mmusim
