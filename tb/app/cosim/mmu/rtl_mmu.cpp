#include <cosim/mmu/rtl_mmu.h>

#include <algorithm>

namespace mmusim::cosim {

class RtlMmu::Socket final : public ExternalMmu {
 public:
  explicit Socket(RtlMmu& mmu) : mmu_(mmu) {}

  Answer translate(const Access& access, Timeline& time) override { return mmu_.translate(access, time); }

  void invalidate(const Invalidation& which, Timeline& time) override {
    check::Fence fence;
    if (which.address) fence.address = which.address->value;
    if (which.asid) fence.id = mmu_.asid_in(*which.asid);
    if (const std::optional<check::Satp> hgatp = mmu_.space().hgatp) {
      fence.kind = check::Fence::Kind::vvma;
      fence.hgatp = {hgatp->levels, which.guest ? mmu_.vmid_in(*which.guest) : hgatp->asid, hgatp->root};
    }
    mmu_.fence(fence, time);
  }

  /// The model's command also drops all of the guest's own translations.
  void invalidate_host(std::optional<PhysicalAddress> guest_physical, Timeline& time) override {
    const std::optional<u64> address = guest_physical ? std::optional(guest_physical->value) : std::nullopt;
    if (mmu_.space().hgatp) mmu_.fence({address, mmu_.space().vmid(), check::Fence::Kind::gvma}, time);
    invalidate({}, time);
  }

 private:
  RtlMmu& mmu_;
};

RtlMmu::RtlMmu(MmuDevice& device, const MmuShape& shape, Verdicts& verdicts, std::size_t core)
    : shape_(shape), harness_(device, shape, *this, verdicts, core) {
  harness_.uses_waived_answers = true;
}

std::unique_ptr<ExternalMmu> RtlMmu::attach(const MmuState& state, Initiator& memory) {
  state_ = &state;
  memory_ = &memory;
  return std::make_unique<Socket>(*this);
}

check::Space RtlMmu::space() const {
  check::Space space{{shape_.levels, asid_in(state_->asid), state_->root.address}};
  if (state_->host.format != nullptr)
    space.hgatp = {shape_.host_levels, vmid_in(state_->host.tag), state_->host.root.address};
  return space;
}

void RtlMmu::begin(Timeline& time) {
  time_ = &time;
  cycles_paid_ = cycles_owed_ = own_cycles_ = 0;
}

/// Where the design has gone wrong and the run goes on, the machine gets the specification's answer.
ExternalMmu::Answer RtlMmu::translate(const Access& access, Timeline& time) {
  begin(time);
  Referee& referee = harness_.referee;
  const u64 reads_before = referee.reads;
  referee.bits_set = 0;
  const check::Request request{access, space(), state_->controls.sum, state_->controls.mxr};
  asked_ = request;
  std::optional<Referee::Settled> settled = harness_.translate(request);
  if (!settled) settled = referee.by_the_tables(request);
  asked_.reset();
  log_.add({check::Translate{request}});

  ExternalMmu::Answer answer{settled->answer.physical, static_cast<unsigned>(referee.reads - reads_before),
                             static_cast<PageFlags>(referee.bits_set >> 1), own_cycles_};
  if (answer.physical) return answer;
  answer.fault = settled->fault == check::FaultKind::access ? Fault::bus_error : Fault::not_present;
  if (settled->fault == check::FaultKind::guest_page) answer.guest_physical = PhysicalAddress{settled->guest_physical};
  return answer;
}

void RtlMmu::fence(const check::Fence& fence, Timeline& time) {
  begin(time);
  log_.add({fence});
  harness_.fence(fence);
}

bool RtlMmu::is_permitted(PhysicalAddress entry, Step::Kind kind) const {
  Step step;
  step.kind = kind;
  step.address = entry;
  step.bytes = static_cast<decltype(step.bytes)>(shape_.features.entry_bytes());
  return state_->permits(step);
}

check::Word RtlMmu::peek(PhysicalAddress entry) {
  if (!is_permitted(entry, Step::Kind::read)) return {0, true};
  const std::optional<u64> word = memory_->read_word(entry, shape_.features.entry_bytes(), time_->frozen());
  return {word.value_or(0), !word};
}

u64 RtlMmu::serve(PhysicalAddress entry, std::optional<u64> written) {
  const Cycles start = time_->now();
  u64 word = written.value_or(0);
  const Span<u8> bytes = low_bytes(word, shape_.features.entry_bytes());
  if (written) {
    memory_->send(Transfer::write(entry, bytes), *time_);
  } else {
    ServedBy as_table_read;
    memory_->send(Transfer::read(entry, bytes), *time_, &as_table_read);
    log_.add({check::SetEntry{entry, {word}}});
  }
  cycles_paid_ = (time_->now() - start).value;
  cycles_owed_ = std::max<u64>(cycles_paid_, 1);
  return cycles_owed_;
}

void RtlMmu::pass_cycle() {
  own_cycles_ += cycles_owed_ == 0 ? 1 : 0;
  cycles_owed_ -= cycles_owed_ > 0 ? 1 : 0;
  if (cycles_paid_ == 0) return time_->pass(Cycles{1});
  --cycles_paid_;
}

/// The log has only what the design read. Each later change goes just after the last request that read the entry.
check::Operations RtlMmu::story() {
  check::Operations operations = log_.all();
  if (!asked_) return operations;
  operations.push_back({check::Translate{*asked_}});
  check::Checker& checker = harness_.referee.checker();
  checker.walk_now(*asked_);
  for (const check::Step& step : checker.path()) {
    const auto reads_it = [&](const check::Operation& operation) {
      const auto* const set = std::get_if<check::SetEntry>(&operation.action);
      return set != nullptr && set->address == step.address;
    };
    const auto is_request = [](const check::Operation& one) {
      return std::holds_alternative<check::Translate>(one.action);
    };
    const auto after_read = std::find_if(operations.rbegin(), operations.rend(), reads_it).base();
    const auto request = std::find_if(after_read, operations.end() - 1, is_request);
    operations.insert(std::min(request + 1, operations.end() - 1), {check::SetEntry{step.address, step.word}});
  }
  return operations;
}

}  // namespace mmusim::cosim
