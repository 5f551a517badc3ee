// Fits one address space's mapping calls, which come in units of 4 KiB, to a machine with larger pages.
#pragma once

#include <mmusim/base/range_map.h>
#include <mmusim/trace/record.h>

namespace mmusim {

/// A call takes whole every page in its range that no neighbour has a part of. A page that two regions share keeps the
/// backing of the older, and has the permissions of both. On a machine with such pages, no two regions would share one,
/// so a call that gives up memory empties a shared page where it would otherwise give up too few.
class PageRounding {
 public:
  explicit PageRounding(PageSize page_size) : page_size_(page_size) {}

  /// A process that does anything before it maps a region owns every address.
  void note_references();
  /// The calls over whole pages that stand for this one.
  std::vector<TraceEvent> operator()(const TraceEvent& event);

 private:
  using Calls = std::vector<TraceEvent>;

  /// The pages that a range has to itself, and those at its ends that it shares.
  struct Pages {
    VirtualAddress start;
    u64 bytes = 0;
    std::vector<VirtualAddress> shared{};
  };

  Pages pages_of(VirtualAddress start, u64 bytes) const;
  /// Of all that is mapped in a range. Nothing if none of it is.
  std::optional<PageFlags> permissions_in(VirtualAddress start, u64 bytes) const;
  template <class Visit>
  void for_each_mapped(const TraceEvent& range, Visit&& visit) const;

  void change(const TraceEvent& event, Calls& calls);
  void move(const TraceEvent& event, Calls& calls);
  void move_alike(const TraceEvent& event, Calls& calls);
  void protect_shared(const TraceEvent& event, const Pages& pages, Calls& calls) const;

  PageSize page_size_;
  RangeMap<PageFlags> mapped_;
  bool is_blank_ = true;
};

}  // namespace mmusim
