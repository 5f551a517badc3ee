// Least recently used, exactly.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

#include <algorithm>
#include <utility>

namespace mmusim {
namespace {

class Lru final : public Policy {
 public:
  explicit Lru(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override {
    by_use_.push(slot);
    last_use_.set(slot, 0);
    on_use(slot);
  }
  void on_remove(Slot slot) override {
    reorder();
    by_use_.remove(slot);
  }

  void on_first_use(Slot slot) override { on_use(slot); }
  /// Uses far outnumber faults, so a use only leaves its time, and the queue is put right when it is needed.
  void on_use(Slot slot) override {
    if (std::exchange(last_use_[slot], ++now_) <= ordered_at_) moved_.push_back(slot);
  }

  Slot choose_victim() override {
    reorder();
    return by_use_.oldest_evictable(host_);
  }

 private:
  void reorder() {
    std::sort(moved_.begin(), moved_.end(), [&](Slot a, Slot b) { return last_use_[a] < last_use_[b]; });
    for (const Slot slot : moved_) by_use_.make_newest(slot);
    moved_.clear();
    ordered_at_ = now_;
  }

  PolicyHost& host_;
  SlotQueue by_use_;
  SlotArray<u64> last_use_;
  std::vector<Slot> moved_;  ///< Used since `ordered_at_`.
  u64 now_ = 0;
  u64 ordered_at_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_lru(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Lru>(host);
}

}  // namespace mmusim
