#include <mmusim/hw/mmu/walker.h>

namespace mmusim {

Walker::Walker(const sc_core::sc_module_name& name, const WalkerConfig& config, AdLogic& ad_logic,
               ModuleContext context, u16 vmid_mask)
    : sc_module(name),
      config_(config),
      ad_logic_(ad_logic),
      stats_(context.stats),
      events_(context.stats.events()),
      cache_(config.cache_entries, vmid_mask),
      counters_{{{&stats_.counter("walker.walks"), &stats_.counter("walker.reads")},
                 {&stats_.counter("ad.walks"), &stats_.counter("ad.reads")},
                 {&stats_.counter("kernel.walks"), &stats_.counter("kernel.walk_reads")},
                 {&stats_.counter("prefetch.walks"), &stats_.counter("prefetch.reads")},
                 {&uncounted_, &uncounted_}}} {}

void Walker::invalidate(const Invalidation& which) {
  cache_.invalidate(which);
  ++invalidations_;
}

void Walker::run_to_end(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time,
                        const TableAccess* table_access) {
  const Cause cause = cause_for(purpose);
  const u64 invalidations = invalidations_;
  ++*counters_[raw(purpose)].walks;
  format.begin(walk);
  const bool cached = is_cached(walk) && !time.is_frozen();
  if (cached) consult_cache(format, walk, purpose, time);

  while (!walk.step.is_final()) {
    const bool updates = walk.step.kind == Step::Kind::update;
    if (updates || table_access != nullptr) time.charge(cause);
    if (table_access != nullptr && !updates && !(*table_access)(walk.step.address, time))
      return walk.fail(Fault::not_present);
    ServedBy served;
    const std::optional<u64> word =
        updates ? ad_logic_.apply(walk.step, time) : read(format, walk, purpose, time, served);
    const unsigned level = walk.cursor.level;
    if (word) {
      format.resume(walk, *word);
    } else {
      walk.fail(Fault::bus_error);
    }
    if (cached && walk.cursor.level > level && invalidations == invalidations_) cache_.remember(walk);
  }
  time.charge(cause);
}

void Walker::consult_cache(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time) {
  const Cycles start = time.now();
  cache_.skip_ahead(format, walk);
  if (purpose == WalkPurpose::miss) count_skipped_levels(walk.cursor.level);
  time.pass(config_.cache_latency);
  time.report(events_, [&] {
    return event::WalkCacheLookup{time.walked_since(start), walk.cursor.level, walk.cursor.table};
  });
}

std::optional<u64> Walker::read(const TableFormat& format, const Walk& walk, WalkPurpose purpose, Timeline& time,
                                ServedBy& served) {
  const Step& step = walk.step;
  const Cycles start = time.now();
  u64 word = 0;
  if (!memory.send(Transfer::read(step.address, low_bytes(word, step.bytes)), time, &served)) return std::nullopt;
  time.pass(config_.step_latency);
  ++*counters_[raw(purpose)].reads;
  if (purpose == WalkPurpose::miss && walk.stage == 1) count_at_level(walk.cursor.level, raw(served.source));
  time.report(events_, [&] { return event::TableRead{time.walked_since(start), format, walk, word, served.source}; });
  return word;
}

void Walker::count_skipped_levels(unsigned levels) {
  for (unsigned level = 0; level < levels; ++level) count_at_level(level, raw(EntrySource::walk_cache));
}

u64& Walker::new_counter(unsigned level, std::size_t source) {
  if (level >= by_level_.size()) by_level_.resize(level + 1);
  u64& counter = stats_.counter("walker.levels." + std::to_string(level) + "." + entry_source_names.at(source));
  by_level_[level][source] = &counter;
  return counter;
}

}  // namespace mmusim
