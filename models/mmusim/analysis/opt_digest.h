// A trace cut down to the uses that decide what OPT does, which for a real program is a small part of it.
#pragma once

#include <mmusim/analysis/page_stream.h>

namespace mmusim {

/// The trace is cut into phases that each touch no more pages than there are frames. Within one, OPT always has a
/// better victim than a page that the phase will use again, so only each page's first and last uses matter.
class OptDigest {
 public:
  /// The digest is exact for this many frames or more.
  explicit OptDigest(u64 frames) : frames_(frames) {}

  void add(Span<const PageUse> uses, std::size_t pages);
  void add_releases(Span<const PageUse> releases);
  /// Ends the phase, so that all that has been added is in `uses`. Returns their number.
  std::size_t cut();
  Span<const PageUse> uses() const { return uses_; }

 private:
  struct Seen {
    u64 last = 0;  ///< From 1. The page is in this phase if that is after `phase_start_`.
    bool stored = false;
  };

  u64 frames_;
  u64 now_ = 0;
  u64 phase_start_ = 0;
  std::vector<Seen> seen_;
  std::vector<std::pair<u64, u32>> phase_;  ///< Positions and pages.
  std::vector<PageUse> uses_;
};

}  // namespace mmusim
