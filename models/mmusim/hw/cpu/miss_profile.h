// How long each kind of miss takes, and which pages and regions miss most.
#pragma once

#include <mmusim/analysis/page_index.h>
#include <mmusim/base/histogram.h>
#include <mmusim/regs/extensions.h>

#include <map>

namespace mmusim {

class MissProfile {
 public:
  /// Pages of one process, at the trace's addresses.
  struct Spot {
    ProcessId process;
    VirtualAddress start;
    u64 bytes;
    u64 misses;
    std::string name;
  };

  explicit MissProfile(PageSize page_size) : page_size_(page_size) {}

  void note_latency(Miss miss, Cycles latency) { latencies_[raw(miss)].add(latency.value); }
  void note_tlb_miss(ProcessId process, VirtualAddress address) {
    const u32 page = index_.number(process, page_size_.number(address));
    if (page == misses_.size()) misses_.push_back(0);
    ++misses_[page];
  }
  /// Learns regions from map events. For a fork, `event.child` is the new process.
  void note_event(ProcessId process, const Event& event);
  void restart_counts();

  const Histogram& latencies(Miss miss) const { return latencies_.at(raw(miss)); }
  std::vector<Spot> worst_pages(std::size_t count) const;
  /// A region is the last mapping that covered its pages, or else a run of pages with no gap above a megabyte.
  std::vector<Spot> worst_regions(std::size_t count) const;

 private:
  std::vector<Spot> pages() const;

  PageSize page_size_;
  std::array<Histogram, miss_names.size()> latencies_;
  PageIndex index_;
  std::vector<u64> misses_;
  std::map<ProcessId, std::map<VirtualAddress, Spot>> mappings_;
};

}  // namespace mmusim
