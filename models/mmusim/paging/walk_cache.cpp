#include <mmusim/paging/walk_cache.h>

namespace mmusim {

void WalkCache::shape_for(const TableFormat& format) {
  format_ = &format;
  levels_.clear();
  const std::vector<PageSize>& spans = format.geometry().table_spans;
  depth_ = static_cast<unsigned>(spans.size());
  for (std::size_t below = depth_; below-- > 0;) {
    const bool listed = below < entries_.size();
    const unsigned entries = entries_.size() == 1 ? entries_[0] : listed ? entries_[entries_.size() - 1 - below] : 0;
    levels_.emplace_back(entries, spans[levels_.size()], vmid_mask_);
  }
}

void WalkCache::invalidate(const Invalidation& which) {
  for (detail::TableCache& level : levels_) level.invalidate(which);
}

}  // namespace mmusim
