#include <record/window.h>

#include <mmusim/trace/threads/stretch.h>

namespace mmusim::record {

void Window::trim(Batch& batch) {
  if (to_skip_ > 0) behind_.insert(batch.process);
  const std::size_t first = std::min<u64>(to_skip_, batch.references.size());
  const std::size_t count = std::min<u64>(to_keep_, batch.references.size() - first);
  to_skip_ -= first;
  to_keep_ -= count;
  const bool is_behind = behind_.count(batch.process) != 0;
  if (!is_behind && count == batch.references.size()) return;
  if (is_behind) follow_skipped(batch, first);

  Batch kept = detail::slice_of(batch, first, first + count);
  kept.events = std::move(batch.events);
  kept.symbols = std::move(batch.symbols);
  if (is_behind && count > 0) {
    std::vector<OwnedRange> owned;
    owners_.of(batch.process).owners.for_each([&](u64 start, u64 bytes, u32 owner) {
      owned.push_back({0, owner, VirtualAddress{start}, bytes});
    });
    kept.owned.insert(kept.owned.begin(), owned.begin(), owned.end());
    behind_.erase(batch.process);
  }
  batch = std::move(kept);
}

void Window::follow_skipped(const Batch& batch, std::size_t references) {
  for (const TraceEvent& event : batch.events) {
    owners_.follow(batch.process, event);
    if (event.kind == TraceEventKind::fork) behind_.insert(event.child);
  }
  for (const OwnedRange& range : batch.owned) {
    if (range.reference < references) owners_.give(batch.process, range);
  }
}

}  // namespace mmusim::record
