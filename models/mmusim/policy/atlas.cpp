// The Atlas learning program, which expects each page to be idle as long as it last was. With t the ticks since a
// page's last use and T its last idle spell, it takes a page with t > T + 1; else the one with t > 0 and the largest
// T - t; else the one with the largest T. All three are orders by the tick at which the page is expected.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slot_heap.h>

#include <unordered_map>

namespace mmusim {
namespace {

class Atlas final : public Policy {
 public:
  explicit Atlas(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId page) override {
    const auto last = last_use_of_absent_.extract(page);
    const u64 expected = now_ + (last ? now_ - last.mapped() : 0);
    pages_.set(slot, {page, now_});
    soonest_.push(slot, {expected, slot});
    latest_in_use_.push(slot, {~expected, slot});
  }

  void on_first_use(Slot slot) override { on_use(slot); }
  void on_use(Slot slot) override {
    if (pages_[slot].last_use == now_) return;
    const u64 expected = now_ + (now_ - std::exchange(pages_[slot].last_use, now_));
    soonest_.change(slot, {expected, slot});
    latest_idle_.remove(slot);
    latest_in_use_.push(slot, {~expected, slot});
  }

  void on_tick() override {
    ++now_;
    while (!latest_in_use_.empty()) {
      const Slot slot = latest_in_use_.top();
      latest_idle_.push(slot, latest_in_use_.key(slot));
      latest_in_use_.remove(slot);
    }
  }

  void on_remove(Slot slot) override {
    last_use_of_absent_[pages_[slot].page] = pages_[slot].last_use;
    soonest_.remove(slot);
    (pages_[slot].last_use == now_ ? latest_in_use_ : latest_idle_).remove(slot);
  }

  Slot choose_victim() override {
    const Slot overdue = soonest_.least_evictable(host_).value();
    if (soonest_.key(overdue).first + 1 < now_) return overdue;
    if (const auto idle = latest_idle_.least_evictable(host_)) return *idle;
    return latest_in_use_.least_evictable(host_).value();
  }

 private:
  struct Resident {
    PageId page;
    u64 last_use;
  };
  using Heap = SlotHeap<std::pair<u64, Slot>>;

  PolicyHost& host_;
  u64 now_ = 0;
  SlotArray<Resident> pages_;
  std::unordered_map<PageId, u64> last_use_of_absent_;
  Heap soonest_;
  Heap latest_idle_;
  Heap latest_in_use_;
};

}  // namespace

std::unique_ptr<Policy> make_atlas(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Atlas>(host);
}

}  // namespace mmusim
