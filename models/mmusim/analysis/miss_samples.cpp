#include <mmusim/analysis/miss_samples.h>

#include <algorithm>
#include <tuple>

namespace mmusim {
namespace {

constexpr std::size_t most_samples = 16384;
constexpr std::size_t most_rows = 48;
constexpr u64 most_columns = 100;

/// The least of 1, 2, 5, 10, 20 and so on that is at least `count`.
u64 round_number_from(u64 count) {
  for (u64 decade = 1;; decade *= 10) {
    for (const u64 digit : {1, 2, 5}) {
      if (digit * decade >= count) return digit * decade;
    }
  }
}

u64 total_of(const MissMap::Row& row) {
  u64 total = 0;
  for (const u64 misses : row.misses) total += misses;
  return total;
}

/// Where there are more processes than rows, those that miss least are left out.
void keep_busiest(std::vector<MissMap::Row>& rows) {
  if (rows.size() <= most_rows) return;
  std::stable_sort(rows.begin(), rows.end(), [](auto& a, auto& b) { return total_of(a) > total_of(b); });
  rows.resize(most_rows);
  std::sort(rows.begin(), rows.end(),
            [](auto& a, auto& b) { return std::tie(a.process, a.start) < std::tie(b.process, b.start); });
}

}  // namespace

/// The gaps and the thinning are random, since a loop would otherwise show the same few pages in every lap.
void MissSamples::keep(const Sample& sample) {
  samples_.push_back(sample);
  if (samples_.size() == most_samples) {
    for (std::size_t pair = 0; pair < most_samples / 2; ++pair) samples_[pair] = samples_[2 * pair + random_.below(2)];
    samples_.resize(most_samples / 2);
    one_in_ *= 2;
  }
  until_next_ = 1 + random_.below(2 * one_in_ - 1);
}

MissMap MissSamples::map(PageSize page_size) const {
  if (samples_.empty()) return {};
  std::vector<Sample> sorted = samples_;
  const auto [first, last] =
      std::minmax_element(samples_.begin(), samples_.end(), [](auto& a, auto& b) { return a.reference < b.reference; });
  std::sort(sorted.begin(), sorted.end(),
            [](auto& a, auto& b) { return std::tie(a.process, a.address) < std::tie(b.process, b.address); });
  const auto starts_row = [&](std::size_t index, PageSize row) {
    return index == 0 || sorted[index].process != sorted[index - 1].process ||
           row.base(sorted[index].address) != row.base(sorted[index - 1].address);
  };
  const auto is_too_fine = [&](PageSize row) {
    std::size_t rows = 0;
    for (std::size_t index = 0; index < sorted.size() && rows <= most_rows; ++index)
      rows += starts_row(index, row) ? 1 : 0;
    return rows > most_rows;
  };
  PageSize row = page_size;
  while (row.shift() < 40 && is_too_fine(row)) row = PageSize::from_shift(row.shift() + 1);

  const u64 column = round_number_from(divide_up(last->reference - first->reference + 1, most_columns));
  MissMap map{first->reference - first->reference % column, column, row.bytes(), one_in_, {}};
  const u64 columns = (last->reference - map.first_reference) / column + 1;
  for (std::size_t index = 0; index < sorted.size(); ++index) {
    const Sample& sample = sorted[index];
    if (starts_row(index, row))
      map.rows.push_back({sample.process, row.base(sample.address), std::vector<u64>(columns)});
    map.rows.back().misses[(sample.reference - map.first_reference) / map.column_references] += one_in_;
  }
  keep_busiest(map.rows);
  return map;
}

}  // namespace mmusim
