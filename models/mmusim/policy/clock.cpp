// The clock: a hand goes round the frames, clears each use bit that is set, and stops past the first that is not.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class ClockPolicy final : public Policy {
 public:
  explicit ClockPolicy(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { face_.add(slot); }
  void on_remove(Slot slot) override { face_.remove(slot); }
  std::optional<Slot> hand() const override { return Slot{hand_}; }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = face_.advance(hand_);
      if (host_.evictable(slot) && !host_.test_and_clear_referenced(slot)) return slot;
    }
  }

 private:
  PolicyHost& host_;
  SlotRing face_;
  u32 hand_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_clock(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<ClockPolicy>(host);
}

}  // namespace mmusim
