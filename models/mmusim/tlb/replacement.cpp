#include <mmusim/base/error.h>
#include <mmusim/tlb/replacement.h>

#include <fmt/format.h>
#include <utility>

namespace mmusim {

Replacement::Replacement(const ArrayConfig& config, HitMemo* memo)
    : host_(config), memo_(memo), sets_(config.entries / config.ways) {
  restart(0);
}

void Replacement::restart(unsigned wired) {
  host_.wired_ = wired;
  for (unsigned number = 0; number < sets_.size(); ++number) sets_[number] = host_.set(number);
  for (unsigned index = 0; index < host_.config_.entries; ++index) {
    last_use(index) = index;
    host_.watch(index, index >= wired);
  }
  policy_ = find_tlb_policy(host_.config_.policy).make(host_);
  lru_ = dynamic_cast<detail::TlbLru*>(policy_.get());
  if (memo_ != nullptr) memo_->forget_all();
}

unsigned Replacement::victim(const TlbSet& set) {
  const unsigned chosen = policy_->choose_victim(set);
  if (chosen >= set.first && chosen < set.end) return chosen;
  throw Error(fmt::format("the TLB policy '{}' chose entry {}, but must choose from {} to {}.",
                          find_tlb_policy(host_.config_.policy).name, chosen, set.first, set.end - 1));
}

void Replacement::tell_of_use(unsigned index, bool is_hit) {
  is_hit ? policy_->on_hit(index) : policy_->on_touch(index);
  forget_hits_now_watched();
}

void Replacement::filled(unsigned index, const Translation& page) {
  policy_->on_fill(index, page);
  forget_hits_now_watched();
}

void Replacement::forget_hits_now_watched() {
  if (std::exchange(host_.watches_more_, false) && memo_ != nullptr) memo_->forget_all();
}

u16 Replacement::step_lfsr(u16 state) {
  for (int shift = 0; shift < 16; ++shift) state = static_cast<u16>((state >> 1) ^ ((state & 1) * 0xb400));
  return state;
}

}  // namespace mmusim
