#include <mmusim/trace/threads/thread_order.h>

#include <algorithm>

namespace mmusim::detail {

ThreadOrder::Step ThreadOrder::next(ThreadIndex index, Batch& batch, Cycles now) {
  ThreadQueues::Thread& thread = queues_[index];
  starved_.erase(index);
  if (thread.is_under_way) finish_first(index, now);
  if (!woken_.empty()) return {Step::Kind::wake};
  if (thread.queue.empty()) return thread.is_closed ? Step{Step::Kind::end} : wait_for_more(index);
  const bool searches = queues_.has_strangers() && !queues_[0].is_closed && !std::exchange(is_postponed_, false);
  if (searches && queues_.references() < limits_.search && !is_full(2)) return {Step::Kind::read};
  return start_first(index, batch, now);
}

ThreadOrder::Step ThreadOrder::start_first(ThreadIndex index, Batch& batch, Cycles now) {
  ThreadQueues::Thread& thread = queues_[index];
  Stretch& first = thread.queue.front();
  Cycles ready = now;
  for (const std::shared_ptr<Milestone>& need : first.needs) {
    if (!need->reached) {
      need->sleepers.push_back(index);
      return {Step::Kind::sleep};
    }
    ready = std::max(ready, *need->reached);
  }
  first.needs.clear();
  if (ready > now) return {Step::Kind::catch_up, 0, ready};
  thread.is_under_way = true;
  if (first.creates) return {Step::Kind::create, *first.creates};
  if (first.ends_thread) return next(index, batch, now);
  batch = first.batch;
  return {Step::Kind::batch};
}

/// A thread that waits on a futex may do so for most of the trace, so it leaves the reading to the others.
ThreadOrder::Step ThreadOrder::wait_for_more(ThreadIndex index) {
  const bool waits_on_futex = futex_waits_.count(index) != 0 && queues_.stretches() > 0;
  if (!waits_on_futex && !is_full()) return {Step::Kind::read};
  is_holding_back_ = is_holding_back_ || !waits_on_futex;
  held_back_ += waits_on_futex || is_in_past_ ? 0 : 1;
  starved_.insert(index);
  return {Step::Kind::sleep};
}

void ThreadOrder::finish_first(ThreadIndex index, Cycles now) {
  futex_waits_.erase(index);
  for (const TraceEvent& call : queues_[index].queue.front().batch.events) {
    if (call.kind == TraceEventKind::futex_wait) futex_waits_[index] = call.start;
    if (call.kind != TraceEventKind::futex_wake && call.kind != TraceEventKind::thread_exit) continue;
    for (auto wait = futex_waits_.begin(); wait != futex_waits_.end();) {
      if (wait->second == call.start && starved_.erase(wait->first) != 0) woken_.push_back(wait->first);
      wait = wait->second == call.start ? futex_waits_.erase(wait) : std::next(wait);
    }
  }
  const std::vector<ThreadIndex> sleepers = queues_.finish_first(index, now);
  woken_.insert(woken_.end(), sleepers.begin(), sleepers.end());
  // Someone must be awake to read on.
  const bool is_last_reader = queues_.stretches() == 0 && queues_[index].is_closed;
  if (is_last_reader || (is_holding_back_ && !is_full(2))) wake_starved(true);
}

void ThreadOrder::wake_starved(bool all) {
  is_holding_back_ = is_holding_back_ && !all;
  for (auto starved = starved_.begin(); starved != starved_.end();) {
    const std::deque<Stretch>& queue = queues_[*starved].queue;
    const auto is_pending = [](const std::shared_ptr<Milestone>& need) { return !need->reached; };
    if (queue.empty() && !(all && (futex_waits_.count(*starved) == 0 || queues_.stretches() == 0))) {
      ++starved;
      continue;
    }
    // One whose new stretch must wait for more sleeps on, until that is done.
    const std::vector<std::shared_ptr<Milestone>> none;
    const auto& needs = queue.empty() ? none : queue.front().needs;
    const auto pending = std::find_if(needs.begin(), needs.end(), is_pending);
    (pending == needs.end() ? woken_ : (*pending)->sleepers).push_back(*starved);
    starved = starved_.erase(starved);
  }
}

bool ThreadOrder::add(Batch& batch) {
  const auto is_leaders = [](const Reference& reference) { return reference.thread == 0; };
  if (queues_.threads() == 1 && queues_.stretches() == 0 && batch.events.empty() && queues_.index_of(0) &&
      std::all_of(batch.references.begin(), batch.references.end(), is_leaders)) {
    return true;
  }
  const std::size_t threads = queues_.threads();
  is_in_past_ = !batch.events.empty() && batch.events[0].is_past;
  queues_.add(batch);
  wake_starved(false);
  // The leader creates strangers, and so must not sleep on.
  if (queues_.threads() > threads && queues_.has_strangers()) woken_.push_back(0);
  return false;
}

void ThreadOrder::close() {
  queues_.close();
  wake_starved(false);
}

bool ThreadOrder::postpone_reading(ThreadIndex index) { return is_postponed_ = !queues_[index].queue.empty(); }

}  // namespace mmusim::detail
