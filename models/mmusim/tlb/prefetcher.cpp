#include <mmusim/tlb/prefetcher.h>

namespace mmusim {

const std::vector<PageNumber>& Prefetcher::on_miss(PageNumber page) {
  predicted_.clear();
  const u64 distance = raw(page) - std::exchange(last_page_, raw(page));
  if (distance == 0 && kind_ != PrefetchKind::next) return predicted_;
  if (kind_ == PrefetchKind::distance) {
    predict_by_distance(raw(page), distance);
  } else if (kind_ == PrefetchKind::next || distance == last_distance_) {
    const u64 step = kind_ == PrefetchKind::next ? 1 : distance;
    for (u64 ahead = 1; ahead <= degree_; ++ahead) predicted_.push_back(PageNumber{raw(page) + ahead * step});
  }
  last_distance_ = distance;
  return predicted_;
}

/// Kandiraju and Sivasubramaniam's distance prefetching: what followed this distance before will follow it again.
void Prefetcher::predict_by_distance(u64 page, u64 distance) {
  Row& learning = row_of(last_distance_);
  if (learning.distance != last_distance_) learning = {last_distance_, {}};
  if (learning.next[0] != distance) learning.next = {distance, learning.next[0]};

  const Row& known = row_of(distance);
  for (const u64 next : known.next) {
    if (known.distance == distance && next != 0 && predicted_.size() < degree_)
      predicted_.push_back(PageNumber{page + next});
  }
}

}  // namespace mmusim
