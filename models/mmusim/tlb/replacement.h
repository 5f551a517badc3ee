// An array's side of replacement: keeps the time stamps, and tells the policy what it has asked to hear.
#pragma once

#include <mmusim/tlb/hit_memo.h>
#include <mmusim/tlb/policies/lru.h>

namespace mmusim {

class Replacement {
 public:
  /// The memo's hits, if there is one, are stamped by it and pass the policy by.
  Replacement(const ArrayConfig& config, HitMemo* memo);
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() = default;

  const TlbSet& set_for(u64 line) const {
    return sets_[is_power_of_two(sets_.size()) ? line & set_mask_ : line % sets_.size()];
  }

  /// See `TlbPolicyHost::last_uses`. The reference stays valid.
  u64& last_use(unsigned index) { return host_.last_use_[index]; }
  /// Whether the policy must hear of a use of this entry. Otherwise a use only stores a stamp, which keeps hits cheap.
  bool is_watched(unsigned index) const { return host_.watched_[index] != 0; }

  void use(unsigned index, bool is_hit) {
    if (!rarely(lru_ == nullptr)) return use_by_lru(index);
    last_use(index) = ++clock_ << 16 | index;
    if (is_watched(index)) tell_of_use(index, is_hit);
  }

  /// The set must have an entry that is not wired.
  unsigned victim(const TlbSet& set);
  /// Whether of the victim or of an invalid entry.
  void filled(unsigned index, const Translation& page);

  /// Whether it is LRU, over a power of two of sets that each have a victim.
  bool is_plain() const { return lru_ != nullptr && is_power_of_two(sets_.size()) && wired() < host_.config_.ways; }

  /// If so: the victim for a line, which is then filled and used.
  unsigned replace_plainly(u64 line) {
    const unsigned index = lru_->take_victim(sets_[line & set_mask_]);
    use_by_lru(index);
    return index;
  }

  void restart(unsigned wired);
  unsigned wired() const { return host_.wired_; }

  /// The state after one fill: 16 shifts of the Galois LFSR x^16 + x^14 + x^13 + x^11 + 1.
  static u16 step_lfsr(u16 state);

 private:
  void use_by_lru(unsigned index) {
    const u64 stamp = ++clock_;
    lru_->note_use(stamp, last_use(index) = stamp << 16 | index);
  }

  [[gnu::noinline]] void tell_of_use(unsigned index, bool is_hit);
  void forget_hits_now_watched();

  TlbPolicyHost host_;
  HitMemo* memo_;
  u64 own_clock_ = 0;
  u64& clock_ = memo_ != nullptr ? memo_->clock() : own_clock_;
  std::vector<TlbSet> sets_;
  u64 set_mask_ = sets_.size() - 1;
  std::unique_ptr<TlbReplacementPolicy> policy_;
  detail::TlbLru* lru_ = nullptr;  ///< The same, if it is that one.
};

}  // namespace mmusim
