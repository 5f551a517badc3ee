// Mach's two queues. The oldest active pages are made inactive, which unmaps them. A touch makes one active again, and
// the victim is the oldest that had none.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class Mach final : public Policy {
 public:
  Mach(PolicyHost& host, const PolicyConfig& config) : host_(host), inactive_share_(config.inactive_share) {}

  void on_load(Slot slot, PageId /*page*/) override { active_.push(slot); }
  void on_remove(Slot slot) override { (active_.contains(slot) ? active_ : inactive_).remove(slot); }
  void on_reclaim(Slot slot) override {
    inactive_.remove(slot);
    active_.push(slot);
  }

  Slot choose_victim() override {
    // The victim is about to leave the inactive queue, so it does not count towards the share.
    while (inactive_.oldest_evictable(host_) == SlotQueue::end ||
           ratio(inactive_.size() - 1, active_.size() + inactive_.size()) < inactive_share_) {
      const Slot slot = active_.oldest_evictable(host_);
      if (slot == SlotQueue::end) break;
      active_.remove(slot);
      inactive_.push(slot);
      host_.deactivate(slot);
    }
    return inactive_.oldest_evictable(host_);
  }

 private:
  PolicyHost& host_;
  double inactive_share_;
  SlotQueue active_;
  SlotQueue inactive_;
};

}  // namespace

std::unique_ptr<Policy> make_mach(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<Mach>(host, config);
}

}  // namespace mmusim
