#include <mmusim/base/error.h>
#include <mmusim/trace/processes/even_batches.h>
#include <mmusim/trace/processes/implied_waits.h>
#include <mmusim/trace/read_ahead.h>
#include <mmusim/trace/workload.h>

#include <fmt/format.h>

namespace mmusim {

void Workload::add(std::string name, std::unique_ptr<TraceSource> source, Cycles start,
                   std::vector<TraceEvent> prologue) {
  constexpr std::size_t most_reader_threads = 4;  // Each costs a few megabytes.
  source = detail::with_implied_waits(detail::in_even_batches(std::move(source)));
  if (traces_.size() < most_reader_threads) source = read_ahead(std::move(source));
  traces_.push_back({std::move(name), detail::ProcessOrder(std::move(source))});

  const std::size_t trace = traces_.size() - 1;
  traces_[trace].order.find_work();
  const std::vector<ProcessId> first = traces_[trace].order.take_news().strangers;
  arrivals_.push_back({enrol(trace, first.empty() ? ProcessId{} : first[0]), start, trace});
  members_.back().prologue.assign(prologue.rbegin(), prologue.rend());
}

void Workload::run_threads_apart(detail::ThreadOrder::Limits limits) {
  limits_ = limits;
  for (Trace& trace : traces_) trace.order.serve_several_cores();
}

ProcessId Workload::enrol(std::size_t trace, ProcessId recorded_as) {
  if (!traces_[trace].enrolled.insert(recorded_as).second) {
    throw InputError(
        fmt::format("{}: a fork creates process {}, which exists already. Give each process its own number.",
                    traces_[trace].name, raw(recorded_as)));
  }
  const auto process = static_cast<ProcessId>(members_.size());
  members_.push_back({trace, recorded_as, process});
  return process;
}

Workload::Supply Workload::next(ProcessId thread, Batch& batch, Cycles now) {
  Member& member = members_[raw(thread)];
  if (!member.prologue.empty()) {
    batch = detail::batch_of(thread, std::move(member.prologue.back()));
    member.prologue.pop_back();
    if (batch.events[0].kind == TraceEventKind::affinity) batch.events[0].child = thread;
    return {Supply::Kind::batch};
  }
  for (;;) {
    if (const std::optional<Supply> delay = finish_waiting(thread, now)) return *delay;
    const Supply supply = limits_ ? next_of_thread(thread, batch, now) : next_of_process(thread, batch);
    if (supply.kind != Supply::Kind::batch || batch.events.empty()) return supply;
    const TraceEvent& event = batch.events[0];
    if (event.kind == TraceEventKind::wait) {
      member.awaited = detail::Signal::awaited_by(event);
    } else if (event.kind == TraceEventKind::signal) {
      traces_[member.trace].order.send({member.recorded_as, event.offset}, now);
    } else if (event.kind != TraceEventKind::lost) {
      return supply;
    }
  }
}

/// Nothing if the thread may go on.
std::optional<Workload::Supply> Workload::finish_waiting(ProcessId thread, Cycles now) {
  Member& member = members_[raw(thread)];
  if (!member.awaited) return std::nullopt;
  const std::optional<Cycles> sent = traces_[member.trace].order.await(member.recorded_as, *member.awaited, thread);
  if (!sent) return Supply{Supply::Kind::wait};
  member.awaited.reset();
  // It may have been sent on a core whose clock is further on.
  return limits_ && *sent > now ? std::optional(Supply{Supply::Kind::sleep, {}, *sent}) : std::nullopt;
}

Workload::Supply Workload::next_of_process(ProcessId thread, Batch& batch) {
  using Found = detail::ProcessOrder::Found;
  const Member& member = members_[raw(thread)];
  const Found found = traces_[member.trace].order.next(member.recorded_as, batch, thread);
  if (found == Found::nothing_yet) return {Supply::Kind::wait};
  return {found == Found::batch ? Supply::Kind::batch : Supply::Kind::end};
}

ProcessId Workload::fork(ProcessId parent, const TraceEvent& event) {
  const ProcessId child = enrol(trace_of(parent), event.child);
  traces_[trace_of(parent)].order.note_birth(members_[raw(parent)].recorded_as, event.child);
  return child;
}

void Workload::exit(ProcessId process, Cycles now) {
  const Member& member = members_[raw(process)];
  detail::ProcessOrder& order = traces_[member.trace].order;
  order.end(member.recorded_as, now);
  order.send({member.recorded_as}, now);
  order.find_work();
}

void Workload::end(ProcessId thread, Cycles now) {
  Member& member = members_[raw(thread)];
  if (member.process != thread) return;
  if (member.order) held_back_ += std::exchange(member.order, nullptr)->held_back();
  traces_[member.trace].order.end(member.recorded_as, now);
}

Workload::News Workload::take_news(std::size_t trace) {
  detail::ProcessOrder::News found = traces_[trace].order.take_news();
  News news{{}, std::exchange(traces_[trace].woken_threads, {})};
  news.woken.insert(news.woken.end(), found.woken.begin(), found.woken.end());
  for (const ProcessId stranger : found.strangers) news.arrivals.push_back({enrol(trace, stranger), {}, trace});
  return news;
}

Workload::News Workload::find_latecomers() {
  for (std::size_t trace = 0; trace < traces_.size(); ++trace) {
    traces_[trace].order.find_work();
    if (News news = take_news(trace); !news.arrivals.empty()) return news;
  }
  return {};
}

std::string Workload::process_name(ProcessId process) const {
  const Member& member = members_[raw(process)];
  const Trace& trace = traces_[member.trace];
  return trace.enrolled.size() == 1 ? trace.name : fmt::format("{} process {}", trace.name, raw(member.recorded_as));
}

std::optional<double> Workload::fraction_read() const {
  double sum = 0;
  for (const Trace& trace : traces_) {
    const std::optional<double> fraction = trace.order.status().fraction_read;
    if (!fraction) return std::nullopt;
    sum += *fraction;
  }
  return sum / static_cast<double>(traces_.size());
}

}  // namespace mmusim
