#include <mmusim/tlb/policies/builtin.h>
#include <mmusim/tlb/policies/lru.h>

namespace mmusim::detail {

TlbLru::TlbLru(TlbPolicyHost& host) : host_(host) {
  host.watch_none();
  const ArrayConfig& config = host.config();
  if (config.ways != config.entries || config.ways <= 8) return;
  in_order_.resize(bit(ceil_log2(config.entries)));
  mask_ = static_cast<unsigned>(in_order_.size() - 1);
  for (unsigned entry = host.wired(); entry < config.entries; ++entry) in_order_[end_++] = entry;
  others_.push(least_other_);
}

void TlbLru::push_other(u64 key) {
  others_.push(key);
  least_other_ = others_.top();
}

void TlbLru::pop_other() {
  others_.pop();
  least_other_ = others_.top();
}

std::unique_ptr<TlbReplacementPolicy> make_tlb_lru(TlbPolicyHost& host) { return std::make_unique<TlbLru>(host); }

}  // namespace mmusim::detail
