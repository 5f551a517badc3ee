// A clock whose hand jumps at random: it clears each use bit that it finds set, and takes the first page without one.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class RandomClock final : public Policy {
 public:
  RandomClock(PolicyHost& host, const PolicyConfig& config) : host_(host), random_(config.seed) {}

  void on_load(Slot slot, PageId /*page*/) override { resident_.add(slot); }
  void on_remove(Slot slot) override { resident_.remove(slot); }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = resident_.pick(random_);
      if (host_.evictable(slot) && !host_.test_and_clear_referenced(slot)) return slot;
    }
  }

 private:
  PolicyHost& host_;
  Random random_;
  SlotBag resident_;
};

}  // namespace

std::unique_ptr<Policy> make_random_clock(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<RandomClock>(host, config);
}

}  // namespace mmusim
