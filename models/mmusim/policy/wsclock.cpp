// Carr and Hennessy's WSClock: the hand takes the first page that is clean and older than the window in its owner's
// time. It starts a write for one that is old and dirty, and goes on.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class WsClock final : public Policy {
 public:
  WsClock(PolicyHost& host, const PolicyConfig& config) : host_(host), window_(config.window) {}

  void on_load(Slot slot, PageId /*page*/) override {
    face_.add(slot);
    last_use_.set(slot, host_.owner_time(slot));
  }
  void on_remove(Slot slot) override { face_.remove(slot); }
  void on_tick() override { all_young_ = false; }
  std::optional<Slot> hand() const override { return Slot{hand_}; }

  Slot choose_victim() override {
    if (const auto old = all_young_ ? std::nullopt : find_old()) return *old;
    // Every page is in a working set, and will be until time moves on. Until then this is a plain clock.
    all_young_ = true;
    for (;;) {
      if (const Slot slot = face_.advance(hand_); is_unused(slot)) return slot;
    }
  }

 private:
  static constexpr unsigned most_writes = 16;

  bool is_unused(Slot slot) {
    if (!host_.evictable(slot)) return false;
    if (!host_.test_and_clear_referenced(slot)) return true;
    last_use_[slot] = host_.owner_time(slot);
    return false;
  }

  /// With no clean page, the first whose write it started.
  std::optional<Slot> find_old() {
    std::optional<Slot> first_written;
    for (std::size_t seen = 0, writes = 0; seen < face_.size() && writes < most_writes; ++seen) {
      const Slot slot = face_.advance(hand_);
      if (!is_unused(slot) || host_.owner_time(slot) - last_use_[slot] <= window_) continue;
      if (!host_.dirty(slot)) return slot;
      host_.clean(slot);
      if (writes++ == 0) first_written = slot;
    }
    return first_written;
  }

  PolicyHost& host_;
  u64 window_;
  SlotRing face_;
  SlotArray<u64> last_use_;
  u32 hand_ = 0;
  bool all_young_ = false;
};

}  // namespace

std::unique_ptr<Policy> make_wsclock(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<WsClock>(host, config);
}

}  // namespace mmusim
