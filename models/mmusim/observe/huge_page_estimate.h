// Estimates, in the run itself, which misses and faults huge pages would have spared.
#pragma once

#include <mmusim/observe/attribution.h>
#include <mmusim/tlb/tlb.h>

#include <set>

namespace mmusim {

/// Each core gets a second TLB like its own, which holds only huge pages and sees only the first one's misses. What
/// hits with small pages is taken to hit with huge ones too.
class HugePageEstimate {
 public:
  HugePageEstimate(EventHub& events, TlbConfig tlb, PageSize base, PageSize huge);

  /// Fills in the savings of `costs`, which are those of `access`.
  void add_savings(const event::AccessDelayed& access, MissCosts& costs);

 private:
  void on_fence(const event::Fence& fence);

  TlbConfig config_;
  PageSize base_;
  PageSize huge_;
  Stats unused_;
  std::map<CoreId, Tlb> tlbs_;
  CoreId core_{};
  std::map<ProcessId, std::set<PageNumber>> faulted_;
  Listener listener_;
};

}  // namespace mmusim
