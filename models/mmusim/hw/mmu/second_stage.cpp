#include <mmusim/hw/mmu/second_stage.h>

namespace mmusim::detail {

SecondStageCaches::SecondStageCaches(const WalkerConfig& config) : cache_(config.host_cache_entries) {
  if (config.host_tlb_entries > 0) tlb_.emplace(ArrayConfig{config.host_tlb_entries, config.host_tlb_entries});
}

void SecondStageCaches::shorten(Walk& host, const TableFormat& format) {
  const Translation* const hit = tlb_ ? tlb_->find_and_use(host.access.address, host.asid, true) : nullptr;
  if (hit != nullptr && permits(hit->flags, host.access, {}) && has(hit->flags, host.needs)) {
    copy_by_fields(host.leaf, *hit);
    host.step.kind = Step::Kind::leaf;
  } else if (cache_.exists()) {
    cache_.skip_ahead(format, host);
  }
}

void SecondStageCaches::remember(const Walk& host, unsigned level) {
  if (host.cursor.level > level && cache_.exists()) cache_.remember(host);
  if (host.step.kind != Step::Kind::leaf || !tlb_) return;
  // The page may be there already, without the D bit that this walk was for. No page of a host's is global.
  Translation leaf;
  copy_by_fields(leaf, host.leaf);
  leaf.flags &= ~PageFlags::global;
  tlb_->invalidate({leaf.page, leaf.asid});
  tlb_->insert(leaf);
}

void SecondStageCaches::invalidate(const Invalidation& which) {
  if (tlb_) tlb_->invalidate(which);
  cache_.invalidate(which);
}

StageCounts::StageCounts(Stats& stats)
    : stats_(stats),
      reads_{&stats.counter("walker.stages.guest.reads"), &stats.counter("walker.stages.host.reads")},
      cycles_{&cycles_in(stats, 1), &cycles_in(stats, 2)},
      tlb_lookups_(stats.counter("host.tlb.lookups")),
      tlb_hits_(stats.counter("host.tlb.hits")),
      huge_leaves_(stats.counter("host.guest_huge_fills")),
      splinters_(stats.counter("host.splinters")) {}

u64& StageCounts::new_counter(unsigned row, unsigned column, EntrySource source) {
  const std::string row_name = row == Grid::data_row ? "data" : std::to_string(row);
  const std::string column_name = column == Grid::guest_column ? "guest" : std::to_string(column);
  u64& counter =
      stats_.counter("walker.grid." + row_name + "." + column_name + "." + entry_source_names.at(raw(source)));
  cells_.rows[row][column][raw(source)] = &counter;
  return counter;
}

}  // namespace mmusim::detail
