#include <mmusim/trace/threads/stretch.h>

#include <algorithm>
#include <array>
#include <map>

namespace mmusim::detail {
namespace {

std::vector<PageNumber> pages_touched_by(const std::vector<Reference>& references) {
  std::vector<PageNumber> pages;
  std::array<u64, 64> recent{};  // One more than the page's number.
  for (const Reference& reference : references) {
    for_each_piece(reference, TraceEvent::grain, [&](VirtualAddress address, u64 /*bytes*/) {
      const u64 page = raw(TraceEvent::grain.number(address));
      if (std::exchange(recent[page % recent.size()], page + 1) != page + 1) pages.push_back(PageNumber{page});
    });
  }
  std::sort(pages.begin(), pages.end());
  pages.erase(std::unique(pages.begin(), pages.end()), pages.end());
  return pages;
}

}  // namespace

std::optional<std::size_t> Stretch::first_touch(const ByteRange& range, bool only_stores) {
  if (pages_.empty()) pages_ = pages_touched_by(batch.references);
  const auto page = std::lower_bound(pages_.begin(), pages_.end(), TraceEvent::grain.number(range.first));
  if (page == pages_.end() || *page > TraceEvent::grain.number(range.last)) return std::nullopt;
  const auto found = std::find_if(batch.references.begin(), batch.references.end(), [&](const Reference& reference) {
    return range.overlaps({reference.address, reference.last_byte()}) &&
           (!only_stores || reference.kind == AccessKind::store);
  });
  return found == batch.references.end() ? std::nullopt : std::optional<std::size_t>(found - batch.references.begin());
}

std::vector<Batch> split_by_thread(const Batch& batch) {
  std::vector<Batch> parts;
  std::map<u32, std::size_t> places;
  for (std::size_t first = 0, end = 0; first < batch.references.size(); first = end) {
    const u32 thread = batch.references[first].thread;
    while (end < batch.references.size() && batch.references[end].thread == thread) ++end;
    const auto [place, is_new] = places.try_emplace(thread, parts.size());
    if (is_new) parts.push_back(slice_of(batch, 0, 0));
    append_slice(parts[place->second], batch, first, end);
  }
  return parts;
}

std::vector<ByteRange> ranges_of(const TraceEvent& call) {
  if (call.kind == TraceEventKind::fork) return {{VirtualAddress{}, VirtualAddress{~u64{0}}}};
  if (!call.has_range()) return {};
  std::vector<ByteRange> ranges{{call.start, call.start + (call.length - 1)}};
  if (call.kind == TraceEventKind::move) ranges.push_back({call.destination(), call.destination() + (call.length - 1)});
  return ranges;
}

}  // namespace mmusim::detail
