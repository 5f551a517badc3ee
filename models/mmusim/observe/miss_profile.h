// The listener that finds how long each kind of miss takes, which pages and regions miss most, and when.
#pragma once

#include <mmusim/analysis/miss_samples.h>
#include <mmusim/analysis/page_counts.h>
#include <mmusim/analysis/region_map.h>
#include <mmusim/base/events.h>
#include <mmusim/base/histogram.h>

#include <map>

namespace mmusim {

class MissProfile {
 public:
  MissProfile(EventHub& events, PageSize page_size);
  /// One that listens to nothing.
  explicit MissProfile(PageSize page_size) : page_size_(page_size) {}

  void note_misses(const event::Misses& reported);
  /// Learns regions from map events. For a fork, `event.child` is the new process.
  void note_event(ProcessId process, const TraceEvent& event) { regions_.note_event(process, event); }
  void restart_counts();

  const Histogram& latencies(MissKind miss) const { return latencies_.at(raw(miss)); }
  std::vector<CountedRange> worst_pages(std::size_t count) const;
  std::vector<CountedRange> worst_regions(std::size_t count) const;
  MissMap map() const { return samples_.map(page_size_); }

 private:
  void for_each_page(const RegionMap::PageVisitor& visit) const;

  PageSize page_size_;
  std::array<Histogram, miss_kind_names.size()> latencies_;
  detail::PageCounts misses_;
  MissSamples samples_;
  RegionMap regions_;
  std::shared_ptr<Listener> listener_;
};

}  // namespace mmusim
