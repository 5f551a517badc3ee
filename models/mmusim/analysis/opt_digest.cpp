#include <mmusim/analysis/opt_digest.h>
#include <mmusim/base/error.h>

#include <algorithm>

namespace mmusim {

void OptDigest::add(Span<const PageUse> uses, std::size_t pages) {
  seen_.resize(pages);
  Seen* const all = seen_.data();
  u64 now = now_;
  for (const PageUse use : uses) {
    Seen& seen = all[use.page()];
    if (seen.last <= phase_start_) {
      now_ = now;
      if (phase_.size() == frames_) cut();
      phase_.emplace_back(now + 1, use.page());
      seen.stored = false;
    }
    seen.last = ++now;
    if (use.is_store() && !seen.stored) seen.stored = true;
  }
  now_ = now;
}

void OptDigest::add_releases(Span<const PageUse> releases) {
  cut();
  uses_.insert(uses_.end(), releases.begin(), releases.end());
}

std::size_t OptDigest::cut() {
  const std::size_t pages = phase_.size();
  for (std::size_t index = 0; index < pages; ++index) {
    const auto [first, page] = phase_[index];
    if (seen_[page].last != first) phase_.emplace_back(seen_[page].last, page);
  }
  if (phase_.size() > pages) std::sort(phase_.begin(), phase_.end());
  for (const auto& [position, page] : phase_) uses_.emplace_back(page, seen_[page].stored);
  if (uses_.size() > bit(30))
    throw InputError("OPT holds the trace in memory, and this one is too long. Pass --no-opt or --limit.");
  phase_.clear();
  phase_start_ = now_;
  return uses_.size();
}

}  // namespace mmusim
