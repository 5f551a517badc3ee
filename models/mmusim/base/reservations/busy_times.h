// When something that serves one at a time is taken. Cores come in turns, and so not in order of time.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>
#include <map>

namespace mmusim::detail {

class BusyTimes {
 public:
  Cycles free_from(Cycles time) const {
    const auto after = stretches_.upper_bound(time);
    return after == stretches_.begin() ? time : std::max(time, std::prev(after)->second);
  }

  /// Takes the first `length` free cycles from `start` on, and returns how many taken ones lay among them.
  Cycles book(Cycles start, Cycles length) {
    if (length == Cycles{}) return {};
    Cycles first = start;
    Cycles end = free_from(start) + length;
    auto next = stretches_.upper_bound(start);
    if (next != stretches_.begin() && std::prev(next)->second >= start) first = std::prev(next)->first;
    for (; next != stretches_.end() && next->first < end; next = stretches_.erase(next))
      end += next->second - next->first;
    const Cycles waited = end - start - length;
    if (const auto touching = stretches_.extract(end)) end = touching.mapped();
    stretches_[first] = end;
    if (stretches_.size() > remembered) stretches_.erase(stretches_.begin());
    return waited;
  }

 private:
  static constexpr std::size_t remembered = 4096;

  std::map<Cycles, Cycles> stretches_;  ///< From start to end. No two touch.
};

}  // namespace mmusim::detail
