// Linux's classic reclaim, from mm/vmscan.c and mm/workingset.c of 6.1. Anonymous and file pages each have an inactive
// list, from which victims come, and an active list for those that have been used again.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <cmath>
#include <unordered_map>

namespace mmusim {
namespace {

class ActiveInactive final : public Policy {
 public:
  ActiveInactive(PolicyHost& host, const PolicyConfig& config) : host_(host), swappiness_(config.swappiness) {}

  void on_load(Slot slot, PageId page) override {
    State& state = states_.set(slot, {page, host_.kind(slot) != PageKind::anonymous});
    const auto shadow = shadows_.extract(page);
    if (!shadow || !would_have_stayed(shadow.mapped(), state)) return lists_of(state).inactive.push(slot);
    if (shadow.mapped().was_active) note_cost(lists_of(state));
    activate(slot);
  }

  void on_remove(Slot slot) override {
    Lists& lists = lists_of(states_[slot]);
    (lists.active.contains(slot) ? lists.active : lists.inactive).remove(slot);
  }

  Slot choose_victim() override {
    for (;;) {
      Lists& lists = lists_to_scan();
      if (!lists.active.empty() && inactive_is_low(lists)) age(lists);
      if (lists.inactive.empty()) continue;
      const Slot slot = lists.inactive.oldest();
      if (!can_reclaim(slot, lists)) continue;
      shadows_[states_[slot].page] = {++age_, states_[slot].was_active};
      if (host_.dirty(slot)) note_cost(lists);
      return slot;
    }
  }

 private:
  struct Lists {
    SlotQueue active;
    SlotQueue inactive;
    u64 cost = 0;       ///< Refaults of pages that had been active, and writes.
    double credit = 0;  ///< Towards its next scan.

    std::size_t size() const { return active.size() + inactive.size(); }
  };
  struct State {
    PageId page{};
    bool is_file = false;
    bool was_seen_used = false;
    bool was_active = false;
  };
  struct Shadow {
    u64 age;
    bool was_active;
  };

  Lists& lists_of(const State& state) { return state.is_file ? file_ : anonymous_; }

  /// workingset_refault: it would have, had it been given all the room that its own inactive list does not have.
  bool would_have_stayed(const Shadow& shadow, const State& state) {
    return age_ - shadow.age <= anonymous_.size() + file_.size() - lists_of(state).inactive.size();
  }

  void note_cost(Lists& lists) {
    ++lists.cost;
    if (anonymous_.cost + file_.cost <= (anonymous_.size() + file_.size()) / 4) return;
    anonymous_.cost /= 2;
    file_.cost /= 2;
  }

  /// get_scan_count: each kind is scanned by its size and its share of swappiness, against what it has cost of late.
  Lists& lists_to_scan() {
    const auto pressure = [this](const Lists& lists, unsigned willingness) {
      return ratio(std::max(willingness, 1U) * lists.size(), anonymous_.cost + file_.cost + lists.cost + 1);
    };
    const double anonymous = pressure(anonymous_, swappiness_);
    const double file = pressure(file_, 200 - swappiness_);
    anonymous_.credit += anonymous / (anonymous + file);
    file_.credit += file / (anonymous + file);
    const bool takes_file = anonymous_.size() == 0 || (file_.size() > 0 && file_.credit >= anonymous_.credit);
    Lists& chosen = takes_file ? file_ : anonymous_;
    chosen.credit -= 1;
    return chosen;
  }

  /// The active list may be as long as the inactive, or from 1 GiB of 4 KiB pages the root of ten times its GiB longer.
  static bool inactive_is_low(const Lists& lists) {
    const auto gigabytes = static_cast<double>(lists.size() >> 18);
    return lists.inactive.size() * static_cast<u64>(std::max(std::sqrt(10 * gigabytes), 1.0)) <= lists.active.size();
  }

  /// shrink_active_list: only code is kept active by its use bit.
  void age(Lists& lists) {
    const Slot slot = lists.active.oldest();
    if (host_.evictable(slot) && host_.test_and_clear_referenced(slot) && host_.kind(slot) == PageKind::code)
      return lists.active.make_newest(slot);
    lists.active.remove(slot);
    lists.inactive.push(slot);
  }

  /// folio_check_references: a used page goes round once more, and is made active if it is used again.
  bool can_reclaim(Slot slot, Lists& lists) {
    State& state = states_[slot];
    const bool is_pinned = !host_.evictable(slot);
    if (!is_pinned && !host_.test_and_clear_referenced(slot)) return true;
    lists.inactive.remove(slot);
    if (is_pinned || std::exchange(state.was_seen_used, true) || host_.kind(slot) == PageKind::code) {
      activate(slot);
    } else {
      lists.inactive.push(slot);
    }
    return false;
  }

  void activate(Slot slot) {
    ++age_;
    states_[slot].was_active = true;
    lists_of(states_[slot]).active.push(slot);
  }

  PolicyHost& host_;
  unsigned swappiness_;
  Lists anonymous_;
  Lists file_;
  SlotArray<State> states_;
  std::unordered_map<PageId, Shadow> shadows_;
  u64 age_ = 0;  ///< Counts evictions and activations.
};

}  // namespace

std::unique_ptr<Policy> make_active_inactive(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<ActiveInactive>(host, config);
}

}  // namespace mmusim
