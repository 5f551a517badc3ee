#include <mmusim/analysis/touched_pages.h>

namespace mmusim::detail {

void TouchedPages::add(Span<const Reference> references) {
  for (const Reference& reference : references) {
    const u64 is_store = reference.kind == AccessKind::store ? 1 : 0;
    for_each_piece(reference, TraceEvent::grain, [&](VirtualAddress address, u64 /*bytes*/) {
      const PageNumber page = TraceEvent::grain.number(address);
      const u64 known = 2 * (raw(page) + 1) + is_store;
      u64& recent = recent_[raw(page) % recent_.size()];
      if (recent - known <= 1 - is_store) return;
      recent = known;
      add({page, reference.thread, reference.kind});
    });
  }
}

void TouchedPages::add(const Touch& touch) {
  const bool is_store = touch.kind == AccessKind::store;
  const auto [known, is_new] = is_written_.try_emplace(touch.page, is_store);
  if (!is_new && (!is_store || std::exchange(known->second, true))) return;
  if (!news_.empty() && news_.back().page == touch.page) news_.pop_back();
  news_.push_back(touch);
}

std::vector<TraceEvent> TouchedPages::take_news() {
  std::vector<TraceEvent> events;
  for (const Touch& touch : std::exchange(news_, {})) {
    const VirtualAddress start = TraceEvent::grain.start(touch.page);
    const bool continues = !events.empty() && events.back().start + events.back().length == start && start.value != 0 &&
                           events.back().access() == touch.kind && events.back().thread == touch.thread;
    TraceEvent& event = continues ? events.back() : events.emplace_back();
    event.kind = TraceEventKind::touched;
    event.start = start - event.length;
    event.length += TraceEvent::grain.bytes();
    event.protection = permission_for(touch.kind);
    event.thread = touch.thread;
  }
  return events;
}

void TouchedPages::follow(const TraceEvent& event) {
  using Kind = TraceEventKind;
  if (event.kind == Kind::fork || event.kind == Kind::exec) *this = {};
  if (event.kind == Kind::move) forget(event.destination(), event.length);
  if (event.has_range() && event.kind != Kind::advise && event.kind != Kind::fence) forget(event.start, event.length);
}

void TouchedPages::forget(VirtualAddress start, u64 bytes) {
  is_written_.erase(is_written_.lower_bound(TraceEvent::grain.number(start)),
                    is_written_.upper_bound(TraceEvent::grain.number(start + (bytes - 1))));
  recent_ = {};
}

}  // namespace mmusim::detail
