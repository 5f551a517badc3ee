// Most recently used, which suits a loop that is larger than memory.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class Mru final : public Policy {
 public:
  explicit Mru(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { by_use_.push(slot); }
  void on_remove(Slot slot) override { by_use_.remove(slot); }
  void on_first_use(Slot slot) override { by_use_.make_newest(slot); }
  void on_use(Slot slot) override { by_use_.make_newest(slot); }

  Slot choose_victim() override {
    Slot slot = by_use_.newest();
    while (!host_.evictable(slot)) slot = by_use_.older(slot);
    return slot;
  }

 private:
  PolicyHost& host_;
  SlotQueue by_use_;
};

}  // namespace

std::unique_ptr<Policy> make_mru(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Mru>(host);
}

}  // namespace mmusim
