// The walker's way through two stages.
#include <mmusim/hw/mmu/walker.h>

namespace mmusim {

/// One walk, with the caches of both stages at its service, and the record of where each entry came from.
class Walker::TwoStageWalk {
 public:
  TwoStageWalk(Walker& walker, const MmuState& state, WalkPurpose purpose, Timeline& time)
      : walker_(walker),
        guest_format_(*state.format),
        second_(state.host),
        purpose_(purpose),
        time_(time),
        invalidations_(walker.invalidations_),
        counts_(purpose == WalkPurpose::miss ? &*walker.stage_counts_ : nullptr) {}

  Outcome run(Walk& guest) {
    begin(guest);
    NestedWalk nested(guest_format_, guest, second_);
    while (!nested.current().step.is_final()) {
      if (Walk* const host = nested.take_new_host_walk()) {
        shorten(nested, *host);
      } else {
        take_step(nested);
      }
    }
    time_.charge(cause_for(purpose_));
    time_.report(walker_.events_, [&] { return event::NestedWalkEnded{time_.since(time_.now()), grid_}; });
    const Walk& last = nested.current();
    Outcome outcome{last.leaf, last.fault, MissKind::walk};
    if (last.stage == 2) outcome.guest_physical = nested.guest_physical();
    if (last.fault != Fault::none) return outcome;
    if (counts_ != nullptr) counts_->count_leaf(last.leaf, guest_format_.geometry().page_size);
    outcome.host_page_size = nested.host_leaf().size;
    return outcome;
  }

 private:
  using Grid = WalkGrid<std::optional<EntrySource>>;

  static unsigned row_of(const NestedWalk& nested) {
    return nested.guest().step.kind == Step::Kind::leaf ? Grid::data_row : nested.guest().cursor.level;
  }

  void begin(Walk& guest) {
    guest_format_.begin(guest);
    is_guest_cached_ = walker_.is_cached(guest) && !time_.is_frozen();
    if (!is_guest_cached_) return;
    walker_.consult_cache(guest_format_, guest, purpose_, time_);
    for (unsigned row = 0; row < guest.cursor.level; ++row) note(row, Grid::guest_column, EntrySource::walk_cache);
  }

  void shorten(NestedWalk& nested, Walk& host) {
    if (time_.is_frozen()) return;
    const unsigned row = row_of(nested);
    const bool is_hit = walker_.host_caches_->shorten(nested, host, *second_.format);
    if (counts_ != nullptr && walker_.host_caches_->has_tlb()) counts_->count_tlb_lookup(is_hit);
    const unsigned spared = is_hit ? levels_down_to(host.leaf.size) : host.cursor.level;
    for (unsigned column = 0; column < spared; ++column)
      note(row, column, is_hit ? EntrySource::host_tlb : EntrySource::walk_cache);
  }

  unsigned levels_down_to(PageSize leaf) const {
    unsigned levels = 1;
    for (const PageSize span : second_.format->geometry().table_spans) levels += span.shift() > leaf.shift() ? 1 : 0;
    return levels;
  }

  void take_step(NestedWalk& nested) {
    const Walk& walk = nested.current();
    const unsigned level = walk.cursor.level;
    const bool updates = walk.step.kind == Step::Kind::update;
    if (updates) time_.charge(cause_for(purpose_));
    const std::optional<u64> word = updates ? walker_.ad_logic_.apply(walk.step, time_) : read(nested);
    if (word) {
      nested.resume(*word);
    } else {
      nested.fail(Fault::bus_error);
    }
    if (time_.is_frozen() || invalidations_ != walker_.invalidations_) return;
    if (walk.stage == 2) return walker_.host_caches_->remember(walk, level);
    if (is_guest_cached_ && walk.cursor.level > level) walker_.cache_.remember(walk);
  }

  std::optional<u64> read(const NestedWalk& nested) {
    const Walk& walk = nested.current();
    const Cycles start = time_.now();
    ServedBy served;
    served.stage = counts_ != nullptr ? walk.stage : 0;
    const std::optional<u64> word = walker_.read(nested.current_format(), walk, purpose_, time_, served);
    if (!word) return word;
    if (counts_ != nullptr) counts_->count_read(walk.stage, served.stage != 0 ? time_.now() - start : Cycles{});
    note(row_of(nested), walk.stage == 2 ? walk.cursor.level : Grid::guest_column, source_of(served.source));
    return word;
  }

  /// A row is gone through again before its entry is updated. The grid keeps the first time.
  void note(unsigned row, unsigned column, EntrySource source) {
    std::optional<EntrySource>& cell = grid_.rows.at(row).at(column);
    if (cell) return;
    cell = source;
    if (counts_ != nullptr) counts_->count_cell(row, column, source);
  }

  Walker& walker_;
  const TableFormat& guest_format_;
  SecondStage second_;
  WalkPurpose purpose_;
  Timeline& time_;
  u64 invalidations_;
  detail::StageCounts* counts_;
  bool is_guest_cached_ = false;
  Grid grid_;
};

Outcome Walker::run_through_stages(const MmuState& state, Walk& walk, WalkPurpose purpose, Timeline& time) {
  if (!host_caches_) host_caches_.emplace(config_);
  if (!stage_counts_ && purpose == WalkPurpose::miss) stage_counts_.emplace(stats_);
  ++*counters_[raw(purpose)].walks;
  return TwoStageWalk(*this, state, purpose, time).run(walk);
}

void Walker::invalidate_host(const Invalidation& which) {
  if (host_caches_) host_caches_->invalidate(which);
  ++invalidations_;
}

}  // namespace mmusim
