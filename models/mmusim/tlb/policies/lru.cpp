// Least recently used. The order follows from the time stamps, and is worked out when a victim is needed.
#include <mmusim/tlb/policies/builtin.h>

#include <deque>
#include <queue>

namespace mmusim::detail {
namespace {

/// Orders entries by last use, and then by number.
u64 age_key(const TlbPolicyHost& host, unsigned entry) { return host.last_use(entry) << 16 | entry; }
unsigned entry_in(u64 key) { return static_cast<u16>(key); }

class LruByScan final : public TlbReplacementPolicy {
 public:
  explicit LruByScan(const TlbPolicyHost& host) : host_(host) {}

  unsigned choose_victim(const TlbSet& set) override {
    u64 least = ~u64{0};
    for (unsigned entry = set.first; entry < set.end; ++entry) least = std::min(least, age_key(host_, entry));
    return entry_in(least);
  }

 private:
  const TlbPolicyHost& host_;
};

/// For one large set. Each entry waits under the key that it had when it was last looked at. Keys only grow, so the
/// least one is the victim if it is still true, and is otherwise put back. Most go to the end of a queue.
class LruByQueue final : public TlbReplacementPolicy {
 public:
  explicit LruByQueue(const TlbPolicyHost& host) : host_(host) {
    for (unsigned entry = host.wired(); entry < host.config().entries; ++entry) in_order_.push_back(entry);
  }

  unsigned choose_victim(const TlbSet& /*set*/) override {
    for (;;) {
      const bool is_queued = others_.empty() || (!in_order_.empty() && in_order_.front() < others_.top());
      const u64 least = is_queued ? in_order_.front() : others_.top();
      const u64 key = age_key(host_, entry_in(least));
      if (key == least) return entry_in(key);
      if (is_queued) {
        in_order_.pop_front();
      } else {
        others_.pop();
      }
      put_back(key);
    }
  }

 private:
  void put_back(u64 key) {
    if (in_order_.empty() || key > in_order_.back()) return in_order_.push_back(key);
    others_.push(key);
  }

  const TlbPolicyHost& host_;
  std::deque<u64> in_order_;
  std::priority_queue<u64, std::vector<u64>, std::greater<>> others_;
};

}  // namespace

std::unique_ptr<TlbReplacementPolicy> make_tlb_lru(TlbPolicyHost& host) {
  host.watch_none();
  const ArrayConfig& config = host.config();
  if (config.ways == config.entries && config.ways > 8) return std::make_unique<LruByQueue>(host);
  return std::make_unique<LruByScan>(host);
}

}  // namespace mmusim::detail
