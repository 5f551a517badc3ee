// The working set: each tick notes which pages have been used, in their owners' own time. The victim is the first
// page that is unused and older than the window, or else the oldest.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slot_heap.h>

#include <algorithm>

namespace mmusim {
namespace {

class WorkingSet final : public Policy {
 public:
  WorkingSet(PolicyHost& host, const PolicyConfig& config) : host_(host), window_(config.window) {}

  void on_load(Slot slot, PageId /*page*/) override {
    last_use_.set(slot, host_.owner_time(slot));
    order_.push(slot, {youngest, slot});
  }
  void on_remove(Slot slot) override { order_.remove(slot); }

  void on_tick() override {
    order_.change_all([&](Slot slot, std::pair<u64, Slot>& key) {
      if (host_.test_and_clear_referenced(slot)) last_use_[slot] = host_.owner_time(slot);
      key.first = youngest - 1 - std::min(host_.owner_time(slot) - last_use_[slot], window_ + 1);
    });
  }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = order_.least_evictable(host_).value();
      if (order_.key(slot).first == youngest || !host_.referenced(slot)) return slot;
      order_.change(slot, {youngest, slot});
    }
  }

 private:
  static constexpr u64 youngest = ~u64{0};  ///< Known to have been used since the last tick.

  PolicyHost& host_;
  u64 window_;
  SlotArray<u64> last_use_;
  SlotHeap<std::pair<u64, Slot>> order_;
};

}  // namespace

std::unique_ptr<Policy> make_working_set(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<WorkingSet>(host, config);
}

}  // namespace mmusim
