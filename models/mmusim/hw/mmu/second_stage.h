// What a walker has for a second stage: a TLB for guests' physical addresses, walk caches, and counts by stage.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/hw/mmu/config.h>
#include <mmusim/paging/walk_cache.h>
#include <mmusim/paging/walking.h>
#include <mmusim/tlb/entry_array.h>

namespace mmusim::detail {

class SecondStageCaches {
 public:
  explicit SecondStageCaches(const WalkerConfig& config);

  bool has_tlb() const { return tlb_.has_value(); }
  /// Ends a new walk of the host's if the TLB has all that it needs, and otherwise moves it ahead.
  void shorten(Walk& host, const TableFormat& format);
  void remember_table(const Walk& host) {
    if (cache_.exists()) cache_.remember(host, true);
  }
  void remember_leaf(const Walk& host);
  void invalidate(const Invalidation& which);

 private:
  std::optional<EntryArray> tlb_;
  WalkCache cache_;
};

/// Of the walks for programs' misses.
class StageCounts {
 public:
  explicit StageCounts(Stats& stats);

  void count_cell(unsigned row, unsigned column, EntrySource source) {
    ++cells_[(row * columns + column) * sources + raw(source)];
  }
  void count_read(unsigned stage, Cycles taken) {
    ++*reads_.at(stage - 1);
    *cycles_.at(stage - 1) += taken.value;
  }
  void count_tlb_lookup(bool is_hit) {
    ++tlb_lookups_;
    tlb_hits_ += is_hit ? 1 : 0;
  }
  void count_leaf(const Translation& leaf, PageSize base_size) {
    huge_leaves_ += leaf.size.shift() > base_size.shift() || leaf.splinter_of > base_size.shift() ? 1 : 0;
    splinters_ += leaf.splinter_of > base_size.shift() ? 1 : 0;
  }

  /// Where whoever times a read after the walk adds its cycles.
  static u64& cycles_in(Stats& stats, unsigned stage) {
    return stats.counter(stage == 1 ? "walker.stages.guest.cycles" : "walker.stages.host.cycles");
  }

 private:
  using Grid = WalkGrid<u8>;
  static constexpr std::size_t columns = Grid::guest_column + 1;
  static constexpr std::size_t sources = entry_source_names.size();

  static std::string name_of_cell(std::size_t index);

  u64* cells_;
  std::array<u64*, 2> reads_;
  std::array<u64*, 2> cycles_;
  u64& tlb_lookups_;
  u64& tlb_hits_;
  u64& huge_leaves_;
  u64& splinters_;
};

/// Where each entry of one walk through two stages has come from.
class NestedRecord {
 public:
  using Grid = WalkGrid<std::optional<EntrySource>>;

  /// `counts` may be null.
  NestedRecord(const Walk& guest, const TableFormat& host_format, StageCounts* counts)
      : guest_(guest), host_format_(host_format), counts_(counts) {}

  const Grid& grid() const { return grid_; }

  void note_start() {
    for (unsigned row = 0; row < guest_.cursor.level; ++row) note(row, Grid::guest_column, EntrySource::walk_cache);
  }

  void note_shortened(const Walk& host, bool has_tlb) {
    const bool is_hit = host.step.kind == Step::Kind::leaf;
    if (counts_ != nullptr && has_tlb) counts_->count_tlb_lookup(is_hit);
    const unsigned spared = is_hit ? levels_down_to(host.leaf.size) : host.cursor.level;
    for (unsigned column = 0; column < spared; ++column)
      note(row(), column, is_hit ? EntrySource::host_tlb : EntrySource::walk_cache);
  }

  void note_read(const Walk& walk, MemoryLevel source, Cycles taken) {
    if (counts_ != nullptr) counts_->count_read(walk.stage, taken);
    note(row(), walk.stage == 2 ? walk.cursor.level : Grid::guest_column, source_of(source));
  }

  void note_end(PageSize base_size) {
    if (counts_ != nullptr && guest_.fault == Fault::none) counts_->count_leaf(guest_.leaf, base_size);
  }

 private:
  unsigned row() const { return guest_.step.kind == Step::Kind::leaf ? Grid::data_row : guest_.cursor.level; }

  unsigned levels_down_to(PageSize leaf) const {
    unsigned levels = 1;
    for (const PageSize span : host_format_.geometry().table_spans) levels += span.shift() > leaf.shift() ? 1 : 0;
    return levels;
  }

  /// A row is gone through again before its entry is updated. The grid keeps the first time.
  void note(unsigned row, unsigned column, EntrySource source) {
    std::optional<EntrySource>& cell = grid_.rows.at(row).at(column);
    if (cell) return;
    cell = source;
    if (counts_ != nullptr) counts_->count_cell(row, column, source);
  }

  const Walk& guest_;
  const TableFormat& host_format_;
  StageCounts* counts_;
  Grid grid_;
};

}  // namespace mmusim::detail
