#include <cosim/mmu/rtl_mmu.h>

namespace mmusim::cosim {

class RtlMmu::Socket final : public ExternalMmu {
 public:
  explicit Socket(RtlMmu& mmu) : mmu_(mmu) {}

  Answer translate(const Access& access, Timeline& time) override { return mmu_.translate(access, time); }
  void invalidate(const Invalidation& which, Timeline& time) override { mmu_.invalidate(which, time); }

 private:
  RtlMmu& mmu_;
};

std::unique_ptr<ExternalMmu> RtlMmu::attach(const MmuState& state, Initiator& memory) {
  state_ = &state;
  memory_ = &memory;
  return std::make_unique<Socket>(*this);
}

ExternalMmu::Answer RtlMmu::translate(const Access& access, Timeline& time) {
  time_ = &time;
  cycles_paid_ = 0;
  const PermissionControls controls = state_->controls;
  const riscv::Request request{access, {shape_.levels, state_->asid, state_->root.address}, controls.sum, controls.mxr};
  try {
    const MmuHarness::Answer answer = harness_.translate(request);
    log_.add(Translate{request});
    return {answer.physical, answer.reads, static_cast<PageFlags>(answer.bits_set >> 1)};
  } catch (const Mismatch&) {
    log_.add(Translate{request});
    const riscv::SpecifiedWalk walk = harness_.checker().walk_now(request);
    for (const riscv::SpecifiedWalk::Entry& entry : walk.path()) last_path_.push_back({entry.address, entry.word});
    throw;
  }
}

void RtlMmu::invalidate(const Invalidation& which, Timeline& time) {
  time_ = &time;
  cycles_paid_ = 0;
  log_.add(which);
  harness_.fence(which);
}

u64 RtlMmu::peek(PhysicalAddress entry) {
  return memory_->read_word(entry, shape_.features.entry_bytes(), time_->frozen()).value_or(0);
}

u64 RtlMmu::serve(PhysicalAddress entry, std::optional<u64> written) {
  const Cycles start = time_->now();
  const unsigned bytes = shape_.features.entry_bytes();
  if (written) {
    memory_->write_word(entry, bytes, *written, *time_);
  } else {
    log_.add(SetEntry{entry, memory_->read_word(entry, bytes, *time_).value_or(0)});
  }
  cycles_paid_ = (time_->now() - start).value;
  return std::max<u64>(cycles_paid_, 1);
}

void RtlMmu::pass_cycle() {
  if (cycles_paid_ == 0) return time_->pass(Cycles{1});
  --cycles_paid_;
}

}  // namespace mmusim::cosim
