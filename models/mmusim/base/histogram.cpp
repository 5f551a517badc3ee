#include <mmusim/base/histogram.h>

#include <algorithm>

namespace mmusim {
namespace {

constexpr u64 bucket_steps = 128;  ///< In each doubling.
constexpr u64 first_large_value = 4096;

void add_to_bucket(std::vector<u64>& counts, u64 value, u64 count) {
  const unsigned dropped = floor_log2(value / bucket_steps | 1);
  const std::size_t index = dropped * bucket_steps + (value >> dropped);
  if (index >= counts.size()) counts.resize(index + 1);
  counts[index] += count;
}

}  // namespace

void Histogram::add_other(u64 value) {
  if (value < first_large_value) {
    small_.resize(value + 1);
    ++small_[value];
    return;
  }
  add_to_bucket(large_, value, 1);
  of_large_ = {of_large_.count + 1, of_large_.sum + value, std::max(of_large_.max, value)};
}

Histogram::Total Histogram::total() const {
  Total all = of_large_;
  for (u64 value = 0; value < small_.size(); ++value) {
    if (small_[value] > 0) all = {all.count + small_[value], all.sum + value * small_[value], std::max(all.max, value)};
  }
  return all;
}

std::vector<Histogram::Bucket> Histogram::buckets() const {
  std::vector<u64> counts = large_;
  for (u64 value = 0; value < small_.size(); ++value) add_to_bucket(counts, value, small_[value]);
  std::vector<Bucket> filled;
  for (u64 index = 0; index < counts.size(); ++index) {
    const u64 dropped = index < 2 * bucket_steps ? 0 : index / bucket_steps - 1;
    if (counts[index] > 0) filled.push_back({(index - dropped * bucket_steps) << dropped, counts[index]});
  }
  return filled;
}

u64 Histogram::percentile(u64 percent) const {
  const Total all = total();
  u64 seen = 0;
  for (const Bucket& bucket : buckets()) {
    seen += bucket.count;
    if (seen * 100 >= all.count * percent) return all.count == 1 ? all.max : bucket.from;
  }
  return 0;
}

}  // namespace mmusim
