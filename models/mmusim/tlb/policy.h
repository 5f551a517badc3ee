// A TLB replacement policy, and what it can see. docs/tlb.md specifies the built-in ones bit for bit.
#pragma once

#include <mmusim/tlb/tlb_array.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace mmusim {

/// The entries of one set that may be replaced: from `first` up to, but not including, `end`. Entries are numbered
/// over the whole array, and the wired ones come before `first`.
struct TlbSet {
  unsigned number;
  unsigned first;
  unsigned end;
};

/// One array, as its policy sees it.
class TlbPolicyHost {
 public:
  const ArrayConfig& config() const { return config_; }
  unsigned wired() const { return wired_; }
  TlbSet set(unsigned number) const {
    return {number, std::max(number * config_.ways, wired_), (number + 1) * config_.ways};
  }
  TlbSet set_of(unsigned entry) const { return set(entry / config_.ways); }

  /// A later use has a larger stamp, and an entry that was never used has zero. Fills and hits are stamped even if the
  /// entry is unwatched, so a policy of recency needs only `choose_victim`.
  u64 last_use(unsigned entry) const { return last_use_[entry] >> 16; }
  /// For each entry, that stamp above its number in 16 bits.
  Span<const u64> last_uses() const { return last_use_; }

  /// Whether to call `on_hit` and `on_touch` for this entry, as is done at first. Unwatched hits run much faster.
  void watch(unsigned entry, bool watched) {
    watches_more_ = watches_more_ || (watched && watched_[entry] == 0);
    watched_[entry] = watched ? 1 : 0;
  }
  void watch_none() { watched_.assign(watched_.size(), 0); }

 private:
  friend class Replacement;

  explicit TlbPolicyHost(const ArrayConfig& config)
      : config_(config), last_use_(config.entries), watched_(config.entries) {}

  ArrayConfig config_;
  unsigned wired_ = 0;
  std::vector<u64> last_use_;
  std::vector<u8> watched_;
  bool watches_more_ = false;
};

/// Each array has one of its own, which is made afresh whenever the wired count is written. It never hears of wired
/// entries, nor of invalidations.
class TlbReplacementPolicy {
 public:
  virtual ~TlbReplacementPolicy() = default;

  /// One of the set's entries. It may be asked twice before a fill, and must then give the same answer. Unless
  /// `prefer_invalid` is off, it is asked only when the set is full.
  virtual unsigned choose_victim(const TlbSet& set) = 0;

  /// The entry has been given a new page, whether it was the victim or was invalid.
  virtual void on_fill(unsigned /*entry*/, const Translation& /*page*/) {}
  /// An access has found the entry at its first attempt.
  virtual void on_hit(unsigned /*entry*/) {}
  /// A use that is no sign of reuse: the entry is written, or the access that missed is tried again.
  virtual void on_touch(unsigned /*entry*/) {}
};

struct TlbPolicyKind {
  std::string name;
  /// The host outlives the policy.
  std::function<std::unique_ptr<TlbReplacementPolicy>(TlbPolicyHost&)> make;
};

/// Adds a policy of one's own. `tlb.policy`, `itlb.policy` and `stlb.policy` then take its name, and
/// `ArrayConfig::policy` what is returned.
TlbPolicy register_tlb_policy(TlbPolicyKind kind);

/// In the order of TlbPolicy.
std::vector<std::string> known_tlb_policies();
const TlbPolicyKind& find_tlb_policy(TlbPolicy policy);

}  // namespace mmusim
