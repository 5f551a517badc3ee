// Least recently used. The order follows from the time stamps, and is worked out when a victim is needed.
#pragma once

#include <mmusim/tlb/policy.h>

namespace mmusim::detail {

/// Small sets are scanned. One large set has a queue of uses, from the oldest, which is complete up to some stamp. The
/// first there that is still its entry's last is the victim. If none is, the queue is made afresh.
class TlbLru final : public TlbReplacementPolicy {
 public:
  explicit TlbLru(TlbPolicyHost& host);

  unsigned choose_victim(const TlbSet& set) override {
    const unsigned victim = take_victim(set);
    if (mask_ != 0) --first_;
    return victim;
  }

  /// The same, for an entry that is then used.
  unsigned take_victim(const TlbSet& set) {
    while (mask_ != 0) {
      if (rarely(first_ == end_)) sort_uses();
      const u64 use = uses_[first_++ & mask_];
      if (use == last_uses_[entry_in(use)]) return entry_in(use);
    }
    const u64* use = last_uses_ + set.first;
    const u64* const end = last_uses_ + set.end;
    u64 oldest = ~u64{0};
    for (; end - use >= 4; use += 4) oldest = std::min({oldest, std::min(use[0], use[1]), std::min(use[2], use[3])});
    while (rarely(use != end)) oldest = std::min(oldest, *use++);
    return entry_in(oldest);
  }

  /// It may be left out, as for the memo's hits.
  void note_use(u64 stamp, u64 use) {
    if (stamp == end_ && stamp - first_ <= mask_ && entry_in(use) >= all_.first) uses_[end_++ & mask_] = use;
  }

 private:
  static unsigned entry_in(u64 use) { return static_cast<u16>(use); }

  [[gnu::noinline]] void sort_uses();

  const u64* last_uses_;
  TlbSet all_;
  std::vector<u64> uses_;  ///< A ring.
  u64 mask_ = 0;           ///< Zero without one.
  u64 first_ = 0;
  u64 end_ = 0;  ///< Also the stamp that the next use must have, if none is to be missing.
};

}  // namespace mmusim::detail
