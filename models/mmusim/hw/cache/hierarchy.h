// The tags of a core's physical caches, as levels: where a line is found, and what is pushed out. It knows no time.
#pragma once

#include <mmusim/base/miss.h>
#include <mmusim/base/stats.h>
#include <mmusim/base/translation.h>
#include <mmusim/hw/cache/line_prefetcher.h>
#include <mmusim/hw/cache/snoop_filter.h>

#include <deque>

namespace mmusim::detail {

/// Each call takes `written_back(line)`, and calls it for every dirty line that leaves the last level.
class CacheHierarchy {
 public:
  struct Found {
    MemoryLevel level;
    Cycles latency;            ///< Of that level, or of the last if the line was in none.
    bool was_snooped = false;  ///< Other cores had to give the line up, and the latency includes that.
  };

  /// With a filter, these are one core's among several, which share the last level unless it is the only one.
  CacheHierarchy(const CacheConfig& config, Stats& stats, SnoopFilter* filter = nullptr);

  PageSize line_size() const { return line_size_; }
  bool is_split() const { return first_[raw(AccessKind::fetch)] != first_[raw(AccessKind::load)]; }
  /// For fetches from the line that a split first level has used last.
  void count_repeated_fetches(u64 count) { first_[raw(AccessKind::fetch)]->hits += count; }

  template <class WrittenBack>
  Found access(AccessKind kind, u64 line, bool write, WrittenBack&& written_back) {
    if (const Found* const found = hit_latest(kind, line, write)) return *found;
    Level& first = *first_[raw(kind)];
    return filter_ == nullptr ? bring<true>(first, line, write, written_back)
                              : bring_coherently<true>(first, line, write, written_back);
  }

  /// Counts a hit, if the line is the latest of its set in the first level and is ready for this access. Otherwise
  /// null.
  const Found* hit_latest(AccessKind kind, u64 line, bool write) {
    Level& first = *first_[raw(kind)];
    if (!first.tags.is_latest(line, write)) return nullptr;
    ++first.hits;
    return &first.found;
  }

  /// After a program's load or store. Brings in the lines that are predicted, and calls `prefetched(line, found)`.
  template <class Prefetched, class WrittenBack>
  void prefetch_after(u64 line, Prefetched&& prefetched, WrittenBack&& written_back) {
    if (!prefetcher_) return;
    Level& first = *first_[raw(AccessKind::load)];
    prefetcher_->observe(line, [&](u64 predicted) {
      if (first.tags.holds(predicted)) return;
      ++*prefetches_;
      prefetched(predicted, filter_ == nullptr ? bring<false>(first, predicted, false, written_back)
                                               : bring_coherently<false>(first, predicted, false, written_back));
    });
  }

  /// Forgets lines that something else has overwritten.
  void drop(PhysicalAddress address, u64 bytes);

 private:
  void join_other_cores();

  struct Level {
    TagArray tags;
    Found found;
    Level* next;
    u64& hits;
    u64& misses;
  };

  template <bool Counts, class WrittenBack>
  Found bring(Level& first, u64 line, bool write, WrittenBack& written_back) {
    for (Level* at = &first;; at = at->next) {
      const TagArray::Outcome outcome = at->tags.touch(line, write && at == &first);
      if constexpr (Counts) ++(outcome.hit ? at->hits : at->misses);
      if (outcome.hit) return at->found;
      if (rarely(outcome.written_back.has_value())) write_back(at->next, *outcome.written_back, written_back);
      if (at->next == nullptr) return {MemoryLevel::memory, at->found.latency};
    }
  }

  template <bool Counts, class WrittenBack>
  [[gnu::noinline]] Found bring_coherently(Level& first, u64 line, bool write, WrittenBack& written_back) {
    const bool is_own = first.tags.state_of(line) >= (write ? TagArray::State::dirty : TagArray::State::clean);
    const SnoopFilter::Snoop snoop = is_own ? SnoopFilter::Snoop{} : filter_->snoop(core_, line, write);
    if (snoop.found_dirty) write_back(shared_, line, written_back);
    const Found found = bring<Counts>(first, line, write, written_back);
    return snoop.took_any ? Found{found.level, found.latency + coherence_latency_, true} : found;
  }

  template <class WrittenBack>
  [[gnu::noinline]] void write_back(Level* level, u64 line, WrittenBack& written_back) {
    for (; level != nullptr; level = level->next) {
      const auto pushed_out = level->tags.touch(line, true).written_back;
      if (!pushed_out) return;
      line = *pushed_out;
    }
    ++writebacks_;
    written_back(line);
  }

  PageSize line_size_;
  std::deque<Level> levels_;
  std::array<Level*, 3> first_{};  ///< By AccessKind.
  std::optional<LinePrefetcher> prefetcher_;
  u64* prefetches_ = nullptr;
  u64& writebacks_;
  // Among several cores.
  SnoopFilter* filter_;
  Cycles coherence_latency_;
  CoreId core_{};
  Level* shared_ = nullptr;
};

}  // namespace mmusim::detail
