// Aging: each tick shifts every page's use bit into the top of its counter. The victim has the lowest counter, and of
// those was loaded first. A page that has yet to see a tick ranks above all that have.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slot_heap.h>

namespace mmusim {
namespace {

class Aging final : public Policy {
 public:
  Aging(PolicyHost& host, const PolicyConfig& config) : host_(host), unsampled_(bit(config.aging_bits)) {}

  void on_load(Slot slot, PageId /*page*/) override { by_counter_.push(slot, {unsampled_, ++loads_}); }
  void on_remove(Slot slot) override { by_counter_.remove(slot); }
  Slot choose_victim() override { return by_counter_.least_evictable(host_).value(); }

  void on_tick() override {
    by_counter_.change_all([&](Slot slot, std::pair<u64, u64>& key) {
      key.first = (key.first % unsampled_ + (host_.test_and_clear_referenced(slot) ? unsampled_ : 0)) / 2;
    });
  }

 private:
  PolicyHost& host_;
  u64 unsampled_;
  u64 loads_ = 0;
  SlotHeap<std::pair<u64, u64>> by_counter_;
};

}  // namespace

std::unique_ptr<Policy> make_aging(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<Aging>(host, config);
}

}  // namespace mmusim
