// Most frequently used: the page with the most uses since it was loaded, and of those the least recent.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slot_heap.h>

namespace mmusim {
namespace {

class Mfu final : public Policy {
 public:
  explicit Mfu(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { by_uses_.push(slot, {~u64{0}, ++now_}); }
  void on_remove(Slot slot) override { by_uses_.remove(slot); }
  void on_first_use(Slot slot) override { on_use(slot); }
  void on_use(Slot slot) override { by_uses_.change(slot, {by_uses_.key(slot).first - 1, ++now_}); }
  Slot choose_victim() override { return by_uses_.least_evictable(host_); }

 private:
  PolicyHost& host_;
  LazySlotHeap<std::pair<u64, u64>> by_uses_;  ///< The uses counted down, and the time of the last.
  u64 now_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_mfu(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Mfu>(host);
}

}  // namespace mmusim
