#include <mmusim/paging/walk_cache.h>

namespace mmusim {

void WalkCache::shape_for(const TableFormat& format) {
  format_ = &format;
  levels_.clear();
  for (std::size_t below = format.geometry().table_spans.size(); below-- > 0;) {
    const bool listed = below < entries_.size();
    const unsigned entries = entries_.size() == 1 ? entries_[0] : listed ? entries_[entries_.size() - 1 - below] : 0;
    ArrayConfig shape{entries, entries};
    shape.vmid_mask = vmid_mask_;
    levels_.push_back(entries == 0 ? nullptr : std::make_unique<EntryArray>(shape));
  }
}

void WalkCache::invalidate(const Invalidation& which) {
  for (const auto& array : levels_) {
    if (array) array->invalidate(which);
  }
}

}  // namespace mmusim
