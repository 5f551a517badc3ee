#include <mmusim/hw/mmu/walker.h>

#include <fmt/core.h>

namespace mmusim {

Walker::Walker(const sc_core::sc_module_name& name, const WalkerConfig& config, AdLogic& ad_logic, Board board)
    : sc_module(name),
      config_(config),
      ad_logic_(ad_logic),
      stats_(board.stats),
      journal_(board.stats.journal()),
      cache_(config.cache_entries),
      counters_{{{&stats_.counter("walker.walks"), &stats_.counter("walker.reads")},
                 {&stats_.counter("ad.walks"), &stats_.counter("ad.reads")},
                 {&stats_.counter("kernel.walks"), &stats_.counter("kernel.walk_reads")},
                 {&stats_.counter("prefetch.walks"), &stats_.counter("prefetch.reads")},
                 {&uncounted_, &uncounted_}}} {}

void Walker::use_fast_path(BurstMemory& direct) {
  direct_ = &direct;
  worst_read_ = direct.terms().worst_access;
}

void Walker::invalidate(const Invalidation& which) {
  cache_.invalidate(which);
  ++invalidations_;
}

void Walker::run_to_end(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time,
                        const TableAccess* table_access) {
  const Cause cause = purpose == WalkPurpose::usage ? Cause::ad_update : Cause::walk;
  const u64 invalidations = invalidations_;
  ++*counters_[raw(purpose)].walks;
  format.begin(walk);
  // The kernel's table is not cached, since one of its spans can hold programs' addresses too.
  const bool cached = cache_.exists() && !walk.root.system && !time.is_frozen() && !walk.step.is_final();
  if (cached) consult_cache(format, walk, purpose, time);

  const bool may_hurry =
      direct_ != nullptr && table_access == nullptr && !time.is_frozen() && direct_->is_quiet(time.now());
  Cycles room = may_hurry ? time.clock().room(time.delay()) : Cycles{};
  while (!walk.step.is_final()) {
    const bool updates = walk.step.kind == Step::Kind::update;
    if (updates || table_access != nullptr) {
      time.charge(cause);
      room = {};
    }
    if (table_access != nullptr && !updates && !(*table_access)(walk.step.address, time))
      return walk.fail(Fault::not_present);
    const std::optional<u64> word =
        updates ? ad_logic_.apply(walk.step, time) : read(format, walk, purpose, time, room);
    const unsigned level = walk.cursor.level;
    word ? format.resume(walk, *word) : walk.fail(Fault::bus_error);
    if (cached && walk.cursor.level > level && invalidations == invalidations_) cache_.remember(walk);
  }
  time.charge(cause);
}

void Walker::consult_cache(const TableFormat& format, Walk& walk, WalkPurpose purpose, Timeline& time) {
  const bool hit = cache_.skip_ahead(format, walk);
  for (unsigned level = 0; purpose == WalkPurpose::miss && level < walk.cursor.level; ++level)
    count_at_level(level, from_cache);
  time.pass(config_.cache_latency);
  if (time.narrates(journal_)) {
    journal_.add(
        {time.walker(), time.now() - config_.cache_latency, time.now(), "walk cache",
         hit ? fmt::format("hit: the table of level {} is at {:#x}", walk.cursor.level, walk.cursor.table.value)
             : "miss"});
  }
}

/// `room` is the time within which nothing else is due, and a read may go without a payload.
std::optional<u64> Walker::read(const TableFormat& format, const Walk& walk, WalkPurpose purpose, Timeline& time,
                                Cycles& room) {
  const Step& step = walk.step;
  const Cycles start = time.now();
  BurstMemory::Entry entry = worst_read_ < room ? direct_->read_entry(step.address, step.bytes) : BurstMemory::Entry{};
  if (entry.found) {
    room = room - std::min(room, entry.cycles + config_.step_latency);
  } else {
    room = {};
    ServedBy served;
    if (!memory.send(Transfer::read(step.address, low_bytes(entry.word, step.bytes)), time, &served))
      return std::nullopt;
    entry.source = served.source;
  }
  time.pass(entry.cycles + config_.step_latency);
  ++*counters_[raw(purpose)].reads;
  if (purpose == WalkPurpose::miss) count_at_level(walk.cursor.level, raw(entry.source));
  if (time.narrates(journal_)) {
    journal_.add({time.walker(), start, time.now(), fmt::format("read level {}", walk.cursor.level),
                  fmt::format("[{:#x}] = {:#x} from {}: {}", step.address.value, entry.word,
                              source_names.at(raw(entry.source)), format.explain(walk, entry.word))});
  }
  return entry.word;
}

void Walker::count_at_level(unsigned level, std::size_t source) {
  if (level >= by_level_.size()) by_level_.resize(level + 1);
  u64*& counter = by_level_[level][source];
  if (counter == nullptr) {
    counter = &stats_.counter(
        fmt::format("walker.levels.{}.{}", level, source == from_cache ? "walk_cache" : source_names.at(source)));
  }
  ++*counter;
}

}  // namespace mmusim
