#include <soak/routes.h>

#include <mmusim/analysis/window.h>
#include <mmusim/trace/processes/signals.h>
#include <mmusim/trace/slices.h>

#include <algorithm>
#include <deque>
#include <set>

namespace mmusim::soak {
namespace {

bool has_event_that(const std::vector<Batch>& trace, bool TraceEvent::*holds) {
  return std::any_of(trace.begin(), trace.end(),
                     [&](const Batch& batch) { return !batch.events.empty() && batch.events[0].*holds; });
}

bool sends_signal(const TraceEvent& event) {
  return event.kind == TraceEventKind::signal || event.kind == TraceEventKind::exit;
}

/// Each batch has one event at most.
std::vector<Batch> in_new_turns(const std::vector<Batch>& trace, Random& random) {
  using Kind = TraceEventKind;
  std::vector<Batch> mixed;
  std::map<ProcessId, std::deque<const Batch*>> left;
  std::set<detail::Signal> unsent;
  std::set<ProcessId> unborn;
  for (const Batch& batch : trace) {
    left[batch.process].push_back(&batch);
    for (const TraceEvent& event : batch.events) {
      if (sends_signal(event)) unsent.insert({batch.process, event.offset});
      if (event.kind == Kind::fork) unborn.insert(event.child);
    }
  }
  while (!left.empty()) {
    const auto turn = std::next(left.begin(), static_cast<std::ptrdiff_t>(random.below(left.size())));
    const Batch& batch = *turn->second.front();
    const TraceEvent* const event = batch.events.empty() ? nullptr : batch.events.data();
    const bool waits =
        event != nullptr && event->kind == Kind::wait && unsent.count(detail::Signal::awaited_by(*event)) != 0;
    if (waits || unborn.count(batch.process) != 0) continue;
    if (event != nullptr && sends_signal(*event)) unsent.erase({batch.process, event->offset});
    if (event != nullptr && event->kind == Kind::fork) unborn.erase(event->child);
    mixed.push_back(batch);
    turn->second.pop_front();
    if (turn->second.empty()) left.erase(turn);
  }
  return mixed;
}

}  // namespace

std::vector<Batch> cut_anew(const std::vector<Batch>& trace, Random& random) {
  std::vector<Batch> pieces;
  for (const Batch& batch : trace) {
    const std::size_t cut = random.below(batch.references.size() + 1);
    Batch& first = pieces.emplace_back(detail::slice_of(batch, 0, cut));
    first.events = batch.events;
    first.symbols = batch.symbols;
    if (cut < batch.references.size()) pieces.push_back(detail::slice_of(batch, cut, batch.references.size()));
  }
  // Where a window starts depends on the turns.
  if (!has_event_that(pieces, &TraceEvent::tells_waits) || has_event_that(pieces, &TraceEvent::is_past)) return pieces;
  std::vector<Batch> mixed = in_new_turns(pieces, random);
  for (Batch& batch : mixed) {
    if (batch.symbols) std::swap(batch.symbols, mixed[0].symbols);
  }
  return mixed;
}

std::vector<Batch> without_first(u64 references, std::vector<Batch> trace) {
  const auto window = window_of(std::make_unique<MemorySource>(std::move(trace)), references, ~u64{0});
  std::vector<Batch> kept;
  for (Batch batch; window->read(batch);) kept.push_back(batch);
  return kept;
}

}  // namespace mmusim::soak
