// One walk of the hardware's: the time and the counts of its steps, and the caches that spare it some.
#pragma once

#include <mmusim/hw/mmu/walker.h>

namespace mmusim {

template <class Memory>
class Walker::TimedWalk {
 public:
  TimedWalk(Walker& walker, const MmuState& state, Walk& walk, WalkPurpose purpose, Memory& memory, Time& time)
      : walker_(walker),
        format_(*state.format),
        walk_(walk),
        purpose_(purpose),
        memory_(memory),
        time_(time),
        invalidations_(walker.invalidations_) {}

  void run(const TableAccess* table_access) {
    begin();
    const auto step = [&](Walk& walk, u64& word) {
      if (walk.step.kind == Step::Kind::update) return update(walk, word);
      EntryRead read;
      return (table_access == nullptr || reach(*table_access)) && read_entry(format_, walk, word, read);
    };
    finish_walk(format_, walk_, step, [this](const Walk& /*walk*/, unsigned level) { remember(level); });
    charge();
  }

  [[gnu::noinline]] void run_through(const SecondStage second) {
    detail::SecondStageCaches& host_caches = *walker_.host_caches_;
    detail::NestedRecord record(walk_, *second.format,
                                purpose_ == WalkPurpose::miss ? &*walker_.stage_counts_ : nullptr);
    begin();
    record.note_start();
    const auto step = [&](const Walk& walk, u64& word) {
      if (walk.step.kind == Step::Kind::update) return update(walk, word);
      const Cycles start = time_.now();
      EntryRead read;
      read.stage = purpose_ == WalkPurpose::miss ? walk.stage : 0;
      if (!read_entry(walk.stage == 2 ? *second.format : format_, walk, word, read)) return false;
      record.note_read(walk, read.source, read.stage != 0 ? time_.now() - start : Cycles{});
      return true;
    };
    const auto stepped = [&](const Walk& walk, unsigned level) {
      if (walk.stage == 1) return remember(level);
      if (is_undisturbed()) host_caches.remember(walk, level);
    };
    const auto shorten = [&](Walk& host) {
      host_caches.shorten(host, *second.format);
      record.note_shortened(host, host_caches.has_tlb());
    };
    finish_nested_walk(format_, walk_, second, step, stepped, shorten);
    charge();
    time_.report(walker_.events_, [&] { return event::NestedWalkEnded{time_.since(time_.now()), record.grid()}; });
    record.note_end(format_.geometry().page_size);
  }

 private:
  void charge() { time_.charge(purpose_ == WalkPurpose::usage ? Cause::ad_update : Cause::walk); }
  bool is_undisturbed() const { return invalidations_ == walker_.invalidations_; }

  void begin() {
    ++*walker_.counters_[raw(purpose_)].walks;
    format_.begin(walk_);
    // The kernel's table is not cached, since one of its spans can hold programs' addresses too.
    is_cached_ = walker_.cache_.exists() && !walk_.root.system && !walk_.step.is_final();
    if (!is_cached_) return;
    const Cycles start = time_.now();
    walker_.cache_.skip_ahead(format_, walk_);
    for (unsigned level = 0; purpose_ == WalkPurpose::miss && level < walk_.cursor.level; ++level)
      walker_.count_at_level(level, EntrySource::walk_cache);
    time_.pass(walker_.config_.cache_latency);
    time_.report(walker_.events_, [&] {
      return event::WalkCacheLookup{time_.walked_since(start), walk_.cursor.level, walk_.cursor.table};
    });
  }

  void remember(unsigned level) {
    if (is_cached_ && walk_.cursor.level > level && is_undisturbed()) walker_.cache_.remember(walk_);
  }

  bool reach(const TableAccess& table_access) {
    charge();
    const bool is_reached = table_access(walk_.step.address);
    if (!is_reached) walk_.fail(Fault::not_present);
    return is_reached;
  }

  bool read_entry(const TableFormat& format, const Walk& walk, u64& word, EntryRead& read) {
    const Step& step = walk.step;
    const Cycles start = time_.now();
    read.is_ahead = purpose_ == WalkPurpose::prefetch;
    if (read.is_ahead && !std::exchange(has_read_, true)) read.begins_prefetch_of = &walk_.access.address;
    if (!(memory_.holds(step) ? memory_.read(step, word, read, time_) : walker_.socket_.read(step, word, read, time_)))
      return false;
    time_.pass(walker_.config_.step_latency);
    ++*walker_.counters_[raw(purpose_)].reads;
    if (purpose_ == WalkPurpose::miss && walk.stage == 1)
      walker_.count_at_level(walk.cursor.level, source_of(read.source));
    time_.report(walker_.events_, [&] {
      return event::TableRead{time_.walked_since(start), format, walk, word, read.source};
    });
    return true;
  }

  [[gnu::noinline]] bool update(const Walk& walk, u64& seen) {
    charge();
    return memory_.holds(walk.step) ? walker_.ad_logic_.apply(walk.step, seen, memory_, time_)
                                    : walker_.ad_logic_.apply(walk.step, seen, walker_.socket_, time_);
  }

  Walker& walker_;
  const TableFormat& format_;
  Walk& walk_;
  WalkPurpose purpose_;
  Memory& memory_;
  Time& time_;
  u64 invalidations_;
  bool is_cached_ = false;
  bool has_read_ = false;
};

template <class Memory>
void Walker::run(const MmuState& state, Walk& walk, WalkPurpose purpose, Memory& tables, Time& time,
                 const TableAccess* table_access) {
  TimedWalk<Memory> timed(*this, state, walk, purpose, tables, time);
  if (state.host.format == nullptr) return timed.run(table_access);
  if (!host_caches_) host_caches_.emplace(config_);
  if (!stage_counts_ && purpose == WalkPurpose::miss) stage_counts_.emplace(stats_);
  timed.run_through(state.host);
}

}  // namespace mmusim
