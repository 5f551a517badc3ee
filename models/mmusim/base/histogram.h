// A histogram of latencies: exact below 256, and within 1/128 above.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>
#include <vector>

namespace mmusim {

class Histogram {
 public:
  struct Bucket {
    u64 from;
    u64 count;
  };

  void add(u64 value) {
    const unsigned dropped = value < 2 * steps ? 0 : floor_log2(value / steps);
    const std::size_t index = dropped * steps + (value >> dropped);
    if (index >= counts_.size()) counts_.resize(index + 1);
    ++counts_[index];
    ++count_;
    sum_ += value;
    max_ = std::max(max_, value);
  }

  u64 count() const { return count_; }
  u64 sum() const { return sum_; }
  u64 max() const { return max_; }

  /// Those that are not empty, in order.
  std::vector<Bucket> buckets() const {
    std::vector<Bucket> filled;
    for (u64 index = 0; index < counts_.size(); ++index) {
      const u64 dropped = index < 2 * steps ? 0 : index / steps - 1;
      if (counts_[index] > 0) filled.push_back({(index - dropped * steps) << dropped, counts_[index]});
    }
    return filled;
  }

  /// The least value that this many per cent are at or below.
  u64 percentile(u64 percent) const {
    u64 seen = 0;
    for (const Bucket& bucket : buckets()) {
      seen += bucket.count;
      if (seen * 100 >= count_ * percent) return count_ == 1 ? max_ : bucket.from;
    }
    return 0;
  }

 private:
  static constexpr u64 steps = 128;  ///< In each doubling.

  std::vector<u64> counts_;
  u64 count_ = 0;
  u64 sum_ = 0;
  u64 max_ = 0;
};

}  // namespace mmusim
