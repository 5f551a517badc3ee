// Caches where the tables of each level lie, so that a walk can skip the levels above.
#pragma once

#include <mmusim/paging/format.h>
#include <mmusim/tlb/entry_array.h>

namespace mmusim {

/// One fully associative LRU array for each level that points to tables, tagged by ASID. An invalidation drops
/// whatever it would drop from a TLB that held pages the size of a table's span.
class WalkCache {
 public:
  /// `entries` goes from the root down and is aligned with the last such level. A single number is for every level.
  explicit WalkCache(std::vector<unsigned> entries, u16 vmid_mask = 0)
      : entries_(std::move(entries)),
        vmid_mask_(vmid_mask),
        exists_(entries_.size() > 1 || (entries_.size() == 1 && entries_[0] > 0)) {}

  bool exists() const { return exists_; }

  /// Moves a walk that has just begun to the deepest table that is known, if any is.
  template <class Format>
  void skip_ahead(const Format& format, Walk& walk) {
    if (format_ != &format) shape_for(format);
    for (auto level = static_cast<unsigned>(levels_.size()); level > 0; --level) {
      EntryArray* const array = levels_[level - 1].get();
      const Translation* const table =
          array != nullptr ? array->find_and_use(walk.access.address, walk.asid, true) : nullptr;
      if (table == nullptr) continue;
      remake(walk.cursor, table->frame, level, table->flags | PageFlags::global, table->is_global());
      return format.enter(walk);
    }
  }

  /// Notes the table that `walk` has just reached.
  void remember(const Walk& walk) {
    const WalkCursor& cursor = walk.cursor;
    if (cursor.level > levels_.size() || !levels_[cursor.level - 1]) return;
    EntryArray& array = *levels_[cursor.level - 1];
    // Another walker may have come this way meanwhile.
    if (array.match(walk.access.address, walk.asid).translation != nullptr) return;
    const PageSize span = format_->geometry().table_spans[cursor.level - 1];
    const PageFlags flags = (cursor.allowed & ~PageFlags::global) | flag_if(cursor.global, PageFlags::global);
    array.insert({span.base(walk.access.address), cursor.table, span, walk.asid, flags});
  }

  void invalidate(const Invalidation& which);

 private:
  void shape_for(const TableFormat& format);

  std::vector<unsigned> entries_;
  u16 vmid_mask_;
  bool exists_;
  const TableFormat* format_ = nullptr;
  std::vector<std::unique_ptr<EntryArray>> levels_;  ///< Null where a level has no entries.
};

}  // namespace mmusim
