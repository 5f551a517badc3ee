// Predicts the next pages to miss from the pages that have missed.
#pragma once

#include <mmusim/base/types.h>

#include <array>
#include <vector>

namespace mmusim {

enum class PrefetchKind : u8 { none, next, stride, distance };
inline constexpr std::array prefetch_kind_names{"none", "next", "stride", "distance"};

class Prefetcher {
 public:
  Prefetcher(PrefetchKind kind, unsigned degree) : kind_(kind), degree_(degree) {}

  /// At most `degree` pages, valid until the next call.
  const std::vector<PageNumber>& on_miss(PageNumber page);

 private:
  /// The distances that have followed one distance, the latest first. Zero is none.
  struct Row {
    u64 distance = 0;
    std::array<u64, 2> next{};
  };

  Row& row_of(u64 distance) { return rows_[distance % rows_.size()]; }
  void predict_by_distance(u64 page, u64 distance);

  PrefetchKind kind_;
  unsigned degree_;
  u64 last_page_ = 0;
  u64 last_distance_ = 0;
  std::array<Row, 256> rows_{};
  std::vector<PageNumber> predicted_;
};

}  // namespace mmusim
