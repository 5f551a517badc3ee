// What TLBs must drop of one address space: some pages, or past a ceiling all of it.
#pragma once

#include <mmusim/base/translation.h>

#include <set>

namespace mmusim::detail {

class StalePages {
 public:
  /// With no address, all of the space. True if this page is the one that passes the ceiling.
  bool add(std::optional<VirtualAddress> address, u64 ceiling) {
    if (is_whole_) return false;
    if (address) addresses_.insert(*address);
    is_whole_ = !address || addresses_.size() > ceiling;
    return is_whole_ && address.has_value();
  }

  /// Calls `give(invalidation)` for each that it takes to drop them.
  template <class Give>
  void for_each_invalidation(std::optional<Asid> asid, Give&& give) const {
    if (is_whole_) return give(Invalidation{std::nullopt, asid});
    for (const VirtualAddress address : addresses_) give(Invalidation{address, asid});
  }

 private:
  std::set<VirtualAddress> addresses_;
  bool is_whole_ = false;
};

}  // namespace mmusim::detail
