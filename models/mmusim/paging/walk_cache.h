// Caches where the tables of each level lie, so that a walk can skip the levels above.
#pragma once

#include <mmusim/paging/format.h>
#include <mmusim/paging/table_cache.h>

namespace mmusim {

class WalkCache {
 public:
  /// `entries` goes from the root down and is aligned with the last such level. A single number is for every level.
  explicit WalkCache(std::vector<unsigned> entries, u32 vmid_mask = 0)
      : entries_(std::move(entries)),
        vmid_mask_(vmid_mask),
        exists_(entries_.size() > 1 || (entries_.size() == 1 && entries_[0] > 0)) {}

  bool exists() const { return exists_; }

  /// Moves a walk that has just begun to the deepest table that is known, if any is.
  template <class Format>
  void skip_ahead(const Format& format, Walk& walk) {
    if (rarely(format_ != &format)) shape_for(format);
    for (unsigned level = depth_; level > 0; --level) {
      const detail::TableCache::Table* const table = levels_[level - 1].find(walk.access.address, walk.asid);
      if (table == nullptr) continue;
      remake(walk.cursor, table->address, level, table->allowed, table->global);
      return format.enter(walk);
    }
  }

  /// Notes the table that `walk` has just reached. If it `may_have_raced`, another walker may have come this way.
  void remember(const Walk& walk, bool may_have_raced) {
    const WalkCursor& cursor = walk.cursor;
    if (cursor.level - 1 >= depth_) return;
    detail::TableCache& level = levels_[cursor.level - 1];
    if (may_have_raced && level.holds(walk.access.address, walk.asid)) return;
    level.add(walk.access.address, {cursor.table, walk.asid, cursor.allowed, cursor.global});
  }

  void invalidate(const Invalidation& which);

 private:
  void shape_for(const TableFormat& format);

  std::vector<unsigned> entries_;
  u32 vmid_mask_;
  bool exists_;
  const TableFormat* format_ = nullptr;
  std::vector<detail::TableCache> levels_;  ///< One for each that points to tables.
  unsigned depth_ = 0;
};

}  // namespace mmusim
