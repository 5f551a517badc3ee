#include <mmusim/tlb/policies/builtin.h>
#include <mmusim/tlb/policies/lru.h>

#include <algorithm>

namespace mmusim::detail {

TlbLru::TlbLru(TlbPolicyHost& host) : last_uses_(host.last_uses().data()), all_(host.set(0)) {
  host.watch_none();
  const ArrayConfig& config = host.config();
  if (config.ways != config.entries || all_.end <= all_.first + 8) return;
  uses_.resize(bit(ceil_log2(config.entries) + 2));
  mask_ = uses_.size() - 1;
}

void TlbLru::sort_uses() {
  std::vector<u64> sorted(last_uses_ + all_.first, last_uses_ + all_.end);
  std::sort(sorted.begin(), sorted.end());
  first_ = end_ = (sorted.back() >> 16) + 1 - sorted.size();
  for (const u64 use : sorted) uses_[end_++ & mask_] = use;
}

std::unique_ptr<TlbReplacementPolicy> make_tlb_lru(TlbPolicyHost& host) { return std::make_unique<TlbLru>(host); }

}  // namespace mmusim::detail
