// An array's side of replacement: keeps the time stamps, and tells the policy what it has asked to hear.
#pragma once

#include <mmusim/tlb/policies/lru.h>

#include <utility>

namespace mmusim {

class Replacement {
 public:
  explicit Replacement(const ArrayConfig& config);

  /// When entry `index` was last used; zero for never. The reference stays valid.
  u64& last_use(unsigned index) { return last_use_[index]; }
  /// Whether the policy must hear of a use of this entry. Otherwise a use only stores a stamp, which keeps hits cheap.
  bool is_watched(unsigned index) const { return lru_ == nullptr && host_->watched_[index] != 0; }
  /// For a use of a watched entry.
  void used(unsigned index, bool is_hit) {
    if (is_hit) return policy_->on_hit(index);
    policy_->on_touch(index);
  }
  /// Whether the policy has started to watch any entry since the last call.
  bool watches_more() { return std::exchange(host_->watches_more_, false); }

  /// The set must have an entry that is not wired.
  unsigned victim(unsigned set) {
    const TlbSet among = host_->set(set);
    if (lru_ != nullptr) return lru_->choose_victim(among);
    const unsigned chosen = policy_->choose_victim(among);
    if (chosen < among.first || chosen >= among.end) refuse(chosen, among);
    return chosen;
  }
  /// Whether the policy needs more than the stamps.
  bool listens() const { return lru_ == nullptr; }
  /// Notes a fill, whether of the victim or of an invalid entry.
  void filled(unsigned index, const Translation& page = {}) { policy_->on_fill(index, page); }
  void restart(unsigned wired);
  unsigned wired() const { return host_->wired_; }

  /// The state after one fill: 16 shifts of the Galois LFSR x^16 + x^14 + x^13 + x^11 + 1.
  static u16 step_lfsr(u16 state);

 private:
  [[noreturn]] void refuse(unsigned victim, const TlbSet& set) const;

  std::unique_ptr<TlbPolicyHost> host_;
  u64* last_use_ = host_->last_use_.data();
  std::unique_ptr<TlbReplacementPolicy> policy_;
  detail::TlbLru* lru_ = nullptr;  ///< The same, if it is that one.
};

}  // namespace mmusim
