#include <mmusim/trace/threads/thread_queues.h>

#include <algorithm>

namespace mmusim::detail {
namespace {

constexpr ThreadIndex leader = 0;
/// A call waits for the end of the last stretch that touches its range, so this bounds how much too long it waits.
constexpr std::size_t longest_stretch = 1024;

Stretch stretch_of(const TraceEvent& call) { return Stretch(Batch{{}, {call}, {}}); }

ByteRange word_of(const TraceEvent& call) { return {call.start, std::max(call.start, call.start + 3)}; }

}  // namespace

std::optional<ThreadIndex> ThreadQueues::index_of(u32 number) const {
  const auto found = open_.find(number);
  return found == open_.end() ? std::nullopt : std::optional(found->second);
}

void ThreadQueues::add(const Batch& batch) {
  for (const TraceEvent& call : batch.events) {
    if (!threads_[leader].is_closed) add_call(call);
  }
  if (threads_[leader].is_closed) return;
  for (const Batch& part : split_by_thread(batch)) {
    for (std::size_t first = 0; first < part.references.size(); first += longest_stretch)
      add_references(slice_of(part, first, std::min(first + longest_stretch, part.references.size())));
  }
}

void ThreadQueues::close() {
  if (!threads_[leader].is_closed) end_other_threads(TraceEvent{});
}

std::vector<ThreadIndex> ThreadQueues::finish_first(ThreadIndex index, Cycles now) {
  Thread& thread = threads_[index];
  const std::shared_ptr<Milestone> end = thread.queue.front().end;
  references_ -= thread.queue.front().batch.references.size();
  const bool is_call = !thread.queue.front().batch.events.empty();
  --stretches_;
  thread.queue.pop_front();
  thread.is_under_way = false;
  end->reached = now;
  if (is_call) barriers_.remove_if([&](const Barrier& barrier) { return barrier.made == end; });
  return std::move(end->sleepers);
}

ThreadIndex ThreadQueues::create(u32 number) {
  if (const auto before = index_of(number); before && *before != leader) end_thread(*before);
  threads_.emplace_back().number = number;
  return open_[number] = threads_.size() - 1;
}

/// The first that a process names is its leader. The leader creates a stranger as soon as it can.
ThreadIndex ThreadQueues::thread_numbered(u32 number) {
  if (const auto known = index_of(number)) return *known;
  has_strangers_ = has_strangers_ || number != 0;
  if (open_.empty()) {
    if (!threads_[leader].number) threads_[leader].number = number;
    return open_[number] = leader;
  }
  has_strangers_ = true;
  Stretch birth(Batch{});
  birth.creates = create(number);
  std::deque<Stretch>& queue = threads_[leader].queue;
  const auto is_no_birth = [](const Stretch& stretch) { return !stretch.creates || !stretch.batch.events.empty(); };
  const auto soon = std::find_if(queue.begin() + (threads_[leader].is_under_way ? 1 : 0), queue.end(), is_no_birth);
  ++stretches_;
  return *queue.insert(last_exec_ && !last_exec_->reached ? queue.end() : soon, std::move(birth))->creates;
}

Stretch& ThreadQueues::push(ThreadIndex index, Stretch stretch) {
  references_ += stretch.batch.references.size();
  ++stretches_;
  return threads_[index].queue.emplace_back(std::move(stretch));
}

/// They are cut where they first touch the range of a call, so that those before need not wait for it.
void ThreadQueues::add_references(Batch batch) {
  const ThreadIndex index = thread_numbered(batch.references[0].thread);
  Stretch whole(std::move(batch));
  std::map<std::size_t, std::vector<std::shared_ptr<Milestone>>> cuts{{0, {}}};
  for (Barrier& barrier : barriers_) {
    if (!barrier.holds_references || barrier.behind.count(index) != 0) continue;
    if (const auto touch = whole.first_touch(barrier.range)) {
      cuts[*touch].push_back(barrier.made);
      barrier.behind.insert(index);
    }
  }
  if (cuts.size() == 1) {
    push(index, std::move(whole)).needs = std::move(cuts[0]);
    return;
  }
  for (auto cut = cuts.begin(); cut != cuts.end(); ++cut) {
    const std::size_t end = std::next(cut) == cuts.end() ? whole.batch.references.size() : std::next(cut)->first;
    push(index, Stretch(slice_of(whole.batch, cut->first, end))).needs = std::move(cut->second);
  }
}

void ThreadQueues::add_call(const TraceEvent& call) {
  if (call.kind == TraceEventKind::exec || call.kind == TraceEventKind::exit) return end_other_threads(call);
  if (call.kind == TraceEventKind::lost) return;
  const ThreadIndex index = thread_numbered(call.thread);
  if (call.kind == TraceEventKind::clone && raw(call.child) == call.thread) return;
  const auto child = call.kind == TraceEventKind::clone ? std::optional(create(raw(call.child))) : std::nullopt;
  Stretch& stretch = push(index, stretch_of(call));
  stretch.creates = child;
  order_mapping_call(index, stretch, call);
  order_futex_call(stretch, call);
  if (call.kind == TraceEventKind::spin) order_after_touches(index, stretch, word_of(call), true);
  if (call.kind != TraceEventKind::thread_exit) return;
  if (call.start != VirtualAddress{}) barriers_.push_back({word_of(call), stretch.end, true, false, {index}});
  if (index != leader) end_thread(index);
}

void ThreadQueues::end_thread(ThreadIndex index) {
  Thread& thread = threads_[index];
  if (std::exchange(thread.is_closed, true)) return;
  Stretch& last = push(index, Stretch(Batch{}));
  last.ends_thread = true;
  thread.death = last.end;
  if (index_of(*thread.number) == index) open_.erase(*thread.number);
}

void ThreadQueues::end_other_threads(const TraceEvent& call) {
  Stretch stretch = stretch_of(call);
  for (ThreadIndex index = leader + 1; index < threads_.size(); ++index) {
    end_thread(index);
    stretch.needs.push_back(threads_[index].death);
  }
  last_exec_ = push(leader, std::move(stretch)).end;
  threads_[leader].is_closed = call.kind == TraceEventKind::exit;
  open_.clear();
  barriers_.clear();
  futexes_.clear();
}

void ThreadQueues::order_mapping_call(ThreadIndex index, Stretch& stretch, const TraceEvent& call) {
  const bool holds_references = call.kind != TraceEventKind::fork;
  for (const ByteRange& range : ranges_of(call)) {
    for (Barrier& barrier : barriers_) {
      if (barrier.holds_calls && barrier.range.overlaps(range) && barrier.behind.insert(index).second)
        stretch.needs.push_back(barrier.made);
    }
    if (holds_references) order_after_touches(index, stretch, range, false);
    barriers_.push_back({range, stretch.end, holds_references, true, {index}});
  }
}

void ThreadQueues::order_after_touches(ThreadIndex index, Stretch& stretch, const ByteRange& range, bool only_stores) {
  const auto touches = [&](Stretch& earlier) { return earlier.first_touch(range, only_stores).has_value(); };
  for (ThreadIndex other = 0; other < threads_.size(); ++other) {
    if (other == index) continue;
    std::deque<Stretch>& queue = threads_[other].queue;
    const auto last = std::find_if(queue.rbegin(), queue.rend(), touches);
    if (last != queue.rend()) stretch.needs.push_back(last->end);
  }
}

void ThreadQueues::order_futex_call(Stretch& stretch, const TraceEvent& call) {
  if (call.kind < TraceEventKind::thread_exit || call.kind > TraceEventKind::futex_woken) return;
  Futex& futex = futexes_[call.start];
  if (call.kind == TraceEventKind::futex_wait) {
    // Waits that time out would gather for ever.
    if (!futex.waits.empty() && futex.waits.back()->reached && futex.waits.size() > threads_.size())
      futex.waits.pop_back();
    futex.waits.push_back(stretch.end);
  } else if (call.kind != TraceEventKind::futex_woken) {
    stretch.needs = std::exchange(futex.waits, {});
    futex.last_wake = stretch.end;
  } else if (futex.last_wake) {
    stretch.needs.push_back(futex.last_wake);
  }
}

}  // namespace mmusim::detail
