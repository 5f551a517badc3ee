// A trace as a sequence of numbered pages: one use for each lookup that a TLB would make.
#pragma once

#include <mmusim/analysis/page_lives.h>
#include <mmusim/trace/instructions.h>
#include <mmusim/trace/source.h>

#include <array>
#include <functional>

namespace mmusim {

enum class ReferenceStream : u8 { both, instruction, data };
inline constexpr std::array stream_names{"both", "instruction", "data"};

class PageStream {
 public:
  PageStream(PageSize page_size, PageHolder holder, ReferenceStream stream = ReferenceStream::both)
      : page_size_(page_size), stream_(stream), lives_(page_size, holder) {}

  /// Valid until the next call.
  Span<const PageUse> uses(ProcessId process, Span<const Reference> references);
  Span<const PageUse> follow(ProcessId process, const TraceEvent& event) { return lives_.follow(process, event); }
  const PageIndex& index() const { return lives_.index(); }

 private:
  template <bool Prefetches>
  Span<const PageUse> number(ProcessId process, Span<const Reference> references);

  PageSize page_size_;
  ReferenceStream stream_;
  PageLives lives_;
  std::vector<PageUse> uses_;
};

struct CountedWindow {
  u64 warmup = 0;
  std::optional<u64> limit;
  bool counts_instructions = false;  ///< Otherwise those two are references.
};

/// What was counted.
struct WindowTotals {
  u64 references = 0;
  u64 instructions = 0;
};

/// Reads a trace in recorded order, and says of each stretch whether it is counted or is warm-up.
WindowTotals read_window(TraceSource& source, const CountedWindow& window,
                         const std::function<void(ProcessId, Span<const Reference>, bool counted)>& visit,
                         const std::function<void(ProcessId, const TraceEvent&)>& follow = nullptr);

}  // namespace mmusim
