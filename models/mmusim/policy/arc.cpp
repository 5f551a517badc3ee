// Megiddo and Modha's adaptive replacement cache. Pages used once and pages used again have a list each, and a fault
// on a page that has lately left one of them moves the boundary in its favour.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <algorithm>
#include <list>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace mmusim {
namespace {

/// Pages that have been evicted, in that order.
class Ghosts {
 public:
  std::size_t size() const { return order_.size(); }
  void push(PageId page) { places_[page] = order_.insert(order_.end(), page); }
  void drop_oldest() { remove(order_.front()); }
  bool remove(PageId page) {
    const auto place = places_.extract(page);
    if (place) order_.erase(place.mapped());
    return !place.empty();
  }

 private:
  std::list<PageId> order_;
  std::unordered_map<PageId, std::list<PageId>::iterator> places_;
};

class Arc final : public Policy {
 public:
  explicit Arc(PolicyHost& host) : host_(host) {}

  void on_fault(PageId page) override {
    const auto once = static_cast<double>(left_once_.size());
    const auto again = static_cast<double>(left_again_.size());
    wanted_again_ = left_again_.remove(page);
    if (wanted_again_) {
      target_ = std::max(target_ - std::max(once / again, 1.0), 0.0);
    } else if (left_once_.remove(page)) {
      target_ = std::min(target_ + std::max(again / once, 1.0), static_cast<double>(host_.frames()));
    } else {
      return;
    }
    returning_.insert(page);
  }

  void on_load(Slot slot, PageId page) override {
    pages_.set(slot, page);
    // A page that is read ahead, or taken back on its way out, comes without a fault.
    left_once_.remove(page);
    left_again_.remove(page);
    (returning_.erase(page) != 0 ? again_ : once_).push(slot);
    const u64 frames = host_.frames();
    while (left_once_.size() > 0 && once_.size() + left_once_.size() > frames) left_once_.drop_oldest();
    while (left_again_.size() > 0 && once_.size() + again_.size() + left_once_.size() + left_again_.size() > 2 * frames)
      left_again_.drop_oldest();
  }

  void on_use(Slot slot) override {
    if (!once_.contains(slot)) return again_.make_newest(slot);
    once_.remove(slot);
    again_.push(slot);
  }

  void on_remove(Slot slot) override {
    const bool once = once_.contains(slot);
    (once ? once_ : again_).remove(slot);
    if (std::exchange(victim_, SlotQueue::end) == slot) (once ? left_once_ : left_again_).push(pages_[slot]);
  }

  Slot choose_victim() override {
    const auto once = static_cast<double>(once_.size());
    const bool from_once = once > target_ || (wanted_again_ && once == target_);
    victim_ = (from_once ? once_ : again_).oldest_evictable(host_);
    if (victim_ == SlotQueue::end) victim_ = (from_once ? again_ : once_).oldest_evictable(host_);
    return victim_;
  }

 private:
  PolicyHost& host_;
  SlotArray<PageId> pages_;
  // The paper's T1, T2, B1, B2 and p.
  SlotQueue once_;
  SlotQueue again_;
  Ghosts left_once_;
  Ghosts left_again_;
  double target_ = 0;
  std::unordered_set<PageId> returning_;
  bool wanted_again_ = false;
  Slot victim_ = SlotQueue::end;
};

}  // namespace

std::unique_ptr<Policy> make_arc(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Arc>(host);
}

}  // namespace mmusim
