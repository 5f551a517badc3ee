// Corbató's clock with n bits: the hand shifts each use bit into a register, and takes the first page whose register
// is zero. One bit is the plain clock.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class NbitClock final : public Policy {
 public:
  NbitClock(PolicyHost& host, const PolicyConfig& config) : host_(host), newest_bit_(bit(config.clock_bits - 1)) {}

  void on_load(Slot slot, PageId /*page*/) override {
    face_.add(slot);
    laps_.set(slot, 0);
  }
  void on_remove(Slot slot) override { face_.remove(slot); }
  std::optional<Slot> hand() const override { return Slot{hand_}; }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = face_.advance(hand_);
      if (!host_.evictable(slot)) continue;
      laps_[slot] = laps_[slot] >> 1 | (host_.test_and_clear_referenced(slot) ? newest_bit_ : 0);
      if (laps_[slot] == 0) return slot;
    }
  }

 private:
  PolicyHost& host_;
  u64 newest_bit_;
  SlotRing face_;
  SlotArray<u64> laps_;
  u32 hand_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_nbit_clock(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<NbitClock>(host, config);
}

}  // namespace mmusim
