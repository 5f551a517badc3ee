// Least recently used. The order follows from the time stamps, and is worked out when a victim is needed.
#pragma once

#include <mmusim/tlb/policy.h>

#include <queue>

namespace mmusim::detail {

class TlbLru final : public TlbReplacementPolicy {
 public:
  explicit TlbLru(TlbPolicyHost& host);

  unsigned choose_victim(const TlbSet& set) override {
    if (!in_order_.empty()) return oldest_in_queue();
    u64 least = ~u64{0};
    for (unsigned entry = set.first; entry < set.end; ++entry) least = std::min(least, age_key(entry));
    return entry_in(least);
  }

 private:
  /// Orders entries by last use, and then by number.
  u64 age_key(unsigned entry) const { return host_.last_use(entry) << 16 | entry; }
  static unsigned entry_in(u64 key) { return static_cast<u16>(key); }

  /// For one large set. Each entry waits under the key that it had when it was last looked at. Keys only grow, so the
  /// least one is the victim if it is still true, and is otherwise put back. Most go to the end of a queue.
  unsigned oldest_in_queue() {
    for (;;) {
      const bool is_queued = first_ != end_ && in_order_[first_ & mask_] < least_other_;
      const u64 least = is_queued ? in_order_[first_ & mask_] : least_other_;
      const u64 key = age_key(entry_in(least));
      if (key == least) return entry_in(key);
      if (is_queued) {
        ++first_;
      } else {
        pop_other();
      }
      if (first_ == end_ || key > in_order_[(end_ - 1) & mask_]) {
        in_order_[end_++ & mask_] = key;
      } else {
        push_other(key);
      }
    }
  }

  [[gnu::noinline]] void push_other(u64 key);
  [[gnu::noinline]] void pop_other();

  const TlbPolicyHost& host_;
  std::vector<u64> in_order_;  ///< A ring. Empty where sets are small enough to scan.
  unsigned mask_ = 0;
  unsigned first_ = 0;
  unsigned end_ = 0;
  std::priority_queue<u64, std::vector<u64>, std::greater<>> others_;
  u64 least_other_ = ~u64{0};
};

}  // namespace mmusim::detail
