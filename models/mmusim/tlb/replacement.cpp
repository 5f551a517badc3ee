#include <mmusim/base/error.h>
#include <mmusim/tlb/replacement.h>

#include <fmt/format.h>

namespace mmusim {

Replacement::Replacement(const ArrayConfig& config) : host_(new TlbPolicyHost(config)) { restart(0); }

void Replacement::restart(unsigned wired) {
  host_->wired_ = wired;
  for (unsigned index = 0; index < host_->config_.entries; ++index) {
    last_use(index) = 0;
    host_->watch(index, index >= wired);
  }
  policy_ = find_tlb_policy(host_->config_.policy).make(*host_);
  lru_ = dynamic_cast<detail::TlbLru*>(policy_.get());
}

void Replacement::refuse(unsigned victim, const TlbSet& set) const {
  throw Error(fmt::format("the TLB policy '{}' chose entry {}, but must choose from {} to {}.",
                          find_tlb_policy(host_->config_.policy).name, victim, set.first, set.end - 1));
}

u16 Replacement::step_lfsr(u16 state) {
  for (int shift = 0; shift < 16; ++shift) state = static_cast<u16>((state >> 1) ^ ((state & 1) * 0xb400));
  return state;
}

}  // namespace mmusim
