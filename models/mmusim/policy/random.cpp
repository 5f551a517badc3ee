// Any page, with equal chances.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class RandomPolicy final : public Policy {
 public:
  RandomPolicy(PolicyHost& host, const PolicyConfig& config) : host_(host), random_(config.seed) {}

  void on_load(Slot slot, PageId /*page*/) override { resident_.add(slot); }
  void on_remove(Slot slot) override { resident_.remove(slot); }

  Slot choose_victim() override {
    for (;;) {
      if (const Slot slot = resident_.pick(random_); host_.evictable(slot)) return slot;
    }
  }

 private:
  PolicyHost& host_;
  Random random_;
  SlotBag resident_;
};

}  // namespace

std::unique_ptr<Policy> make_random(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<RandomPolicy>(host, config);
}

}  // namespace mmusim
