// Not recently used: each tick clears the use bits, and the victim is any page of the lowest class. From the lowest:
// unused and clean, unused and dirty, used and clean, used and dirty.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <algorithm>
#include <array>
#include <utility>

namespace mmusim {
namespace {

class Nru final : public Policy {
 public:
  Nru(PolicyHost& host, const PolicyConfig& config) : host_(host), random_(config.seed) {}

  void on_load(Slot slot, PageId /*page*/) override {
    resident_.add(slot);
    classes_[class_of_.set(slot, 0)].add(slot);
  }
  void on_remove(Slot slot) override {
    resident_.remove(slot);
    classes_.at(class_of_[slot]).remove(slot);
  }

  void on_tick() override {
    for (const Slot slot : resident_) {
      host_.test_and_clear_referenced(slot);
      file(slot, class_of_[slot] % used);
    }
  }

  /// Between ticks a class can only rise, so each page is filed no higher than it belongs, and moves up when drawn.
  Slot choose_victim() override {
    for (u8 lowest = 0;; ++lowest) {
      const SlotBag& drawn = classes_.at(lowest);
      while (std::any_of(drawn.begin(), drawn.end(), [&](Slot slot) { return host_.evictable(slot); })) {
        const Slot slot = drawn.pick(random_);
        if (!host_.evictable(slot)) continue;
        const bool referenced = host_.referenced(slot);
        file(slot, std::max(lowest, static_cast<u8>((referenced ? used : 0) + (host_.dirty(slot) ? 1 : 0))));
        if (class_of_[slot] == lowest) return slot;
      }
    }
  }

 private:
  static constexpr u8 used = 2;

  void file(Slot slot, u8 into) {
    if (class_of_[slot] == into) return;
    classes_.at(std::exchange(class_of_[slot], into)).remove(slot);
    classes_.at(into).add(slot);
  }

  PolicyHost& host_;
  Random random_;
  SlotBag resident_;
  std::array<SlotBag, 4> classes_;
  SlotArray<u8> class_of_;
};

}  // namespace

std::unique_ptr<Policy> make_nru(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<Nru>(host, config);
}

}  // namespace mmusim
