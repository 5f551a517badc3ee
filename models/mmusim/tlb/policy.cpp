// The table of TLB policies.
#include <mmusim/base/registry.h>
#include <mmusim/tlb/policies/builtin.h>

namespace mmusim {
namespace {

detail::Registry<TlbPolicyKind>& tlb_policies() {
  static detail::Registry<TlbPolicyKind> kinds("TLB policy", {{"lru", detail::make_tlb_lru},
                                                              {"fifo", detail::make_tlb_fifo},
                                                              {"random", detail::make_tlb_random},
                                                              {"plru", detail::make_tlb_plru},
                                                              {"bit_plru", detail::make_tlb_bit_plru}});
  return kinds;
}

}  // namespace

TlbPolicy register_tlb_policy(TlbPolicyKind kind) {
  return static_cast<TlbPolicy>(tlb_policies().add(std::move(kind)));
}

std::vector<std::string> known_tlb_policies() { return tlb_policies().names(); }

const TlbPolicyKind& find_tlb_policy(TlbPolicy policy) { return tlb_policies()[raw(policy)]; }

}  // namespace mmusim
