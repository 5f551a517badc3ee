// The dirty-aware clock. One lap seeks a page that is unused and clean, and changes nothing. Failing that, a second
// seeks one that is unused, and clears use bits as it goes. Failing that, it starts again.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <set>

namespace mmusim {
namespace {

class DirtyClock final : public Policy {
 public:
  explicit DirtyClock(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override {
    face_.add(slot);
    maybe_idle_.insert(slot);
  }
  void on_remove(Slot slot) override {
    face_.remove(slot);
    maybe_idle_.erase(slot);
  }
  std::optional<Slot> hand() const override { return Slot{hand_}; }

  Slot choose_victim() override {
    for (;;) {
      if (const auto slot = find_unused_and_clean()) {
        hand_ = raw(*slot);
        return face_.advance(hand_);
      }
      for (std::size_t seen = 0; seen < face_.size(); ++seen) {
        const Slot slot = face_.advance(hand_);
        if (!host_.evictable(slot)) continue;
        if (!host_.test_and_clear_referenced(slot)) return slot;
        maybe_idle_.insert(slot);
      }
    }
  }

 private:
  /// Only the hand clears a bit, so the first lap can pass over every page that it has already seen with one set.
  std::optional<Slot> find_unused_and_clean() {
    auto at = maybe_idle_.lower_bound(Slot{hand_});
    for (std::size_t left = maybe_idle_.size(); left > 0; --left) {
      if (at == maybe_idle_.end()) at = maybe_idle_.begin();
      if (!host_.evictable(*at)) {
        ++at;
      } else if (host_.referenced(*at) || host_.dirty(*at)) {
        at = maybe_idle_.erase(at);
      } else {
        return *at;
      }
    }
    return std::nullopt;
  }

  PolicyHost& host_;
  SlotRing face_;
  std::set<Slot> maybe_idle_;
  u32 hand_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_dirty_clock(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<DirtyClock>(host);
}

}  // namespace mmusim
