// Groups pages into the regions of their processes.
#pragma once

#include <mmusim/trace/record.h>

#include <functional>
#include <map>

namespace mmusim {

/// Pages of one process, at the trace's addresses, and how often something happened in them.
struct CountedRange {
  ProcessId process;
  VirtualAddress start;
  u64 bytes;
  u64 count;
  std::string name{};
  u64 pages = 1;  ///< Those in which it did.
};

class RegionMap {
 public:
  using PageVisitor = std::function<void(const CountedRange& page)>;

  /// For a fork, `event.child` is the new process.
  void note_event(ProcessId process, const TraceEvent& event);
  /// A region is the last mapping that covered its pages, or else a run of pages with no gap above a megabyte.
  std::vector<CountedRange> group(std::vector<CountedRange> pages) const;
  /// The same, with no list of the pages. `for_each_page` gives them in order of process, and then of address.
  std::vector<CountedRange> group_in_order(const std::function<void(const PageVisitor&)>& for_each_page) const;

 private:
  const CountedRange* mapping_of(const CountedRange& page) const;
  void add(const CountedRange& mapping) {
    mappings_[mapping.process].assign(mapping.start.value, mapping.bytes, mapping);
  }

  std::map<ProcessId, RangeMap<CountedRange>> mappings_;
};

/// The `most` with the highest counts, from the highest.
std::vector<CountedRange> busiest(std::vector<CountedRange> spots, std::size_t most);

}  // namespace mmusim
