// SIEVE, by Zhang and others: a clock whose pages stay in order of arrival, so that a new one joins at the end and not
// behind the hand.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class Sieve final : public Policy {
 public:
  explicit Sieve(PolicyHost& host) : host_(host) {}

  /// As published, loading a page does not mark it. In the timed machine the retried access then does.
  void on_load(Slot slot, PageId /*page*/) override {
    by_arrival_.push(slot);
    host_.test_and_clear_referenced(slot);
  }
  void on_remove(Slot slot) override {
    if (hand_ == slot) hand_ = by_arrival_.newer(slot);
    by_arrival_.remove(slot);
  }
  std::optional<Slot> hand() const override { return hand_ == SlotQueue::end ? by_arrival_.oldest() : hand_; }

  Slot choose_victim() override {
    for (;; hand_ = by_arrival_.newer(hand_)) {
      if (hand_ == SlotQueue::end) hand_ = by_arrival_.oldest();
      if (host_.evictable(hand_) && !host_.test_and_clear_referenced(hand_)) return hand_;
    }
  }

 private:
  PolicyHost& host_;
  SlotQueue by_arrival_;
  Slot hand_ = SlotQueue::end;
};

}  // namespace

std::unique_ptr<Policy> make_sieve(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Sieve>(host);
}

}  // namespace mmusim
