// Condenses one process's references into the first use and the first write of each page.
#pragma once

#include <mmusim/trace/record.h>

#include <array>
#include <map>

namespace mmusim::detail {

class TouchedPages {
 public:
  void add(Span<const Reference> references);
  /// A `touched` event for each run of pages that is new since the last call, in order of first use.
  std::vector<TraceEvent> take_news();
  /// After that. A page that the event may take from the process, or make it share, is new again.
  void follow(const TraceEvent& event);

 private:
  struct Touch {
    PageNumber page;
    u32 thread;
    AccessKind kind;
  };

  void add(const Touch& touch);
  void forget(VirtualAddress start, u64 bytes);

  std::map<PageNumber, bool> is_written_;
  std::vector<Touch> news_;
  /// Some that are known, to spare the search: twice one more than the page's number, and 1 if it is written.
  std::array<u64, 256> recent_{};
};

}  // namespace mmusim::detail
