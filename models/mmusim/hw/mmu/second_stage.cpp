#include <mmusim/hw/mmu/second_stage.h>

namespace mmusim::detail {

SecondStageCaches::SecondStageCaches(const WalkerConfig& config) : cache_(config.host_cache_entries) {
  if (config.host_tlb_entries > 0) tlb_.emplace(ArrayConfig{config.host_tlb_entries, config.host_tlb_entries});
}

void SecondStageCaches::shorten(Walk& host, const TableFormat& format) {
  const Translation* const hit = tlb_ ? tlb_->find(host.access.address, host.asid) : nullptr;
  if (hit != nullptr && plain_rights.of(host.access).permit(hit->flags) && has(hit->flags, host.needs)) {
    copy_by_fields(host.leaf, *hit);
    host.step.kind = Step::Kind::leaf;
  } else if (cache_.exists()) {
    cache_.skip_ahead(format, host);
  }
}

void SecondStageCaches::remember_leaf(const Walk& host) {
  if (!tlb_) return;
  // The page may be there already, without the D bit that this walk was for. No page of a host's is global.
  Translation leaf;
  copy_by_fields(leaf, host.leaf);
  leaf.flags &= ~PageFlags::global;
  tlb_->invalidate({leaf.page, leaf.asid});
  tlb_->refill(leaf);
}

void SecondStageCaches::invalidate(const Invalidation& which) {
  if (tlb_) tlb_->invalidate(which);
  cache_.invalidate(which);
}

StageCounts::StageCounts(Stats& stats)
    : cells_(stats.counters((Grid::data_row + 1) * columns * sources, name_of_cell)),
      reads_{&stats.counter("walker.stages.guest.reads"), &stats.counter("walker.stages.host.reads")},
      cycles_{&cycles_in(stats, 1), &cycles_in(stats, 2)},
      tlb_lookups_(stats.counter("host.tlb.lookups")),
      tlb_hits_(stats.counter("host.tlb.hits")),
      huge_leaves_(stats.counter("host.guest_huge_fills")),
      splinters_(stats.counter("host.splinters")) {}

std::string StageCounts::name_of_cell(std::size_t index) {
  const std::size_t row = index / sources / columns;
  const std::size_t column = index / sources % columns;
  return "walker.grid." + (row == Grid::data_row ? "data" : std::to_string(row)) + "." +
         (column == Grid::guest_column ? "guest" : std::to_string(column)) + "." +
         entry_source_names.at(index % sources);
}

}  // namespace mmusim::detail
