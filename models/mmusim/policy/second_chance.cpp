// FIFO, except that a page whose use bit is set loses the bit and goes to the back. The clock does this without moving
// it.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class SecondChance final : public Policy {
 public:
  explicit SecondChance(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { queue_.push(slot); }
  void on_remove(Slot slot) override { queue_.remove(slot); }
  std::optional<Slot> hand() const override { return queue_.oldest(); }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = queue_.oldest();
      if (host_.evictable(slot) && !host_.test_and_clear_referenced(slot)) return slot;
      queue_.make_newest(slot);
    }
  }

 private:
  PolicyHost& host_;
  SlotQueue queue_;
};

}  // namespace

std::unique_ptr<Policy> make_second_chance(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<SecondChance>(host);
}

}  // namespace mmusim
