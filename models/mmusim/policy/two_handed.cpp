// SunOS's clock. The front hand clears use bits. The back hand cleans each page that is still unused and puts it on
// the cached free list, from which a touch takes it back. The hands turn faster the less memory is free.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <algorithm>

namespace mmusim {
namespace {

class TwoHanded final : public Policy {
 public:
  TwoHanded(PolicyHost& host, PolicyConfig config) : host_(host), config_(std::move(config)) {}

  void on_load(Slot slot, PageId /*page*/) override { face_.add(slot); }
  void on_reclaim(Slot slot) override { cached_free_.remove(slot); }
  void on_remove(Slot slot) override {
    face_.remove(slot);
    if (cached_free_.contains(slot)) cached_free_.remove(slot);
  }
  std::optional<Slot> hand() const override { return Slot{back_}; }

  /// From a tenth of the fastest rate when memory first runs short, to all of it when none is free.
  void on_tick() override {
    if (shortage() <= 0 || face_.size() == 0) return;
    turns_due_ += static_cast<double>(spread()) / config_.scan_ticks * (0.1 + 0.9 * shortage());
    for (; turns_due_ >= 1; --turns_due_) {
      if (shortage() > 0) turn();
    }
  }

  Slot choose_victim() override {
    while (cached_free_.oldest_evictable(host_) == SlotQueue::end) turn();
    return cached_free_.oldest_evictable(host_);
  }

 private:
  /// 0 when as much is free as is wanted, and 1 when nothing is.
  double shortage() const {
    const u64 free = host_.frames() - std::min<u64>(host_.frames(), face_.size()) + cached_free_.size();
    return config_.free_share == 0 ? 0 : 1 - ratio(free, host_.frames()) / config_.free_share;
  }

  u64 spread() const {
    const auto wanted = static_cast<u64>(static_cast<double>(face_.positions()) * config_.hand_spread);
    return std::min<u64>(std::max<u64>(wanted, 1), face_.positions() - 1);
  }

  bool is_in_use(Slot slot) const { return face_.contains(slot) && !cached_free_.contains(slot); }

  void turn() {
    const auto front = static_cast<Slot>((back_ + spread()) % face_.positions());
    const Slot back{back_};
    back_ = static_cast<u32>((back_ + 1) % face_.positions());
    if (is_in_use(front)) host_.test_and_clear_referenced(front);
    if (!is_in_use(back) || !host_.evictable(back) || host_.referenced(back)) return;
    host_.deactivate(back);
    host_.clean(back);
    cached_free_.push(back);
  }

  PolicyHost& host_;
  PolicyConfig config_;
  SlotRing face_;
  SlotQueue cached_free_;
  u32 back_ = 0;
  double turns_due_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_two_handed(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<TwoHanded>(host, config);
}

}  // namespace mmusim
