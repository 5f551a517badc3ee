// Remembers in which regions any number has been seen. It may answer yes wrongly, but never no.
#pragma once

#include <mmusim/base/types.h>

#include <bitset>

namespace mmusim::detail {

class RegionFilter {
 public:
  void add(u64 number) { seen_[number / region % regions] = true; }

  bool may_hold_any(u64 first, u64 last) const {
    for (u64 at = first / region; at <= last / region; ++at) {
      if (seen_[at % regions]) return true;
    }
    return false;
  }

 private:
  static constexpr u64 region = 64;
  static constexpr u64 regions = bit(22);

  std::bitset<regions> seen_;
};

}  // namespace mmusim::detail
