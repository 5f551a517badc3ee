#include <mmusim/base/error.h>
#include <mmusim/trace/read_ahead.h>
#include <mmusim/trace/workload.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

/// Each costs a few megabytes, and a trace may fork thousands of times.
constexpr unsigned most_reader_threads = 4;

u64 bytes_in(const Batch& batch) {
  return sizeof batch + batch.references.size() * sizeof(Reference) + batch.events.size() * sizeof(TraceEvent);
}

}  // namespace

void Workload::add(std::string name, std::unique_ptr<TraceSource> source, Cycles start,
                   std::vector<TraceEvent> prologue) {
  std::vector<ProcessId> first = source->independent_processes();
  Trace& trace = traces_.emplace_back();
  trace.name = std::move(name);
  trace.in_order = first.empty();
  trace.source = trace.in_order ? threaded_if_few(std::move(source)) : std::move(source);
  if (trace.in_order) {
    read_head(trace);
    first.push_back(trace.head.process);
  }
  for (const ProcessId recorded_as : first)
    arrivals_.push_back({enrol(traces_.size() - 1, recorded_as), start, traces_.size() - 1});
  members_[members_.size() - first.size()].prologue = std::move(prologue);
}

ProcessId Workload::enrol(std::size_t trace, ProcessId recorded_as) {
  const auto process = static_cast<ProcessId>(members_.size());
  if (!traces_[trace].members.emplace(recorded_as, process).second) {
    throw InputError(
        fmt::format("{}: a fork creates process {}, which exists already. Give each process its own number.",
                    traces_[trace].name, raw(recorded_as)));
  }
  members_.emplace_back(Member{trace, recorded_as, {}, nullptr}).process = process;
  return process;
}

std::unique_ptr<TraceSource> Workload::threaded_if_few(std::unique_ptr<TraceSource> source) {
  if (threads_ == most_reader_threads) return source;
  ++threads_;
  return read_ahead(std::move(source));
}

Workload::Supply Workload::next(ProcessId process, Batch& batch, Cycles now) {
  Member& member = members_[raw(process)];
  if (!member.prologue.empty()) {
    batch.events = std::exchange(member.prologue, {});
    batch.references.clear();
    batch.owned.clear();
    for (TraceEvent& call : batch.events) {
      if (call.kind == TraceEventKind::affinity) call.child = process;
    }
    return {Supply::Kind::batch};
  }
  return limits_ ? next_of_thread(process, batch, now) : next_of_process(process, batch);
}

Workload::Supply Workload::next_of_process(ProcessId process, Batch& batch) {
  Member& member = members_[raw(process)];
  Trace& trace = traces_[member.trace];
  if (trace.in_order) return next_in_order(process, batch);
  if (!member.own_source) {
    member.threaded = threads_ < most_reader_threads;
    member.own_source = threaded_if_few(trace.source->follow(member.recorded_as));
  }
  return {read(trace, *member.own_source, batch) ? Supply::Kind::batch : Supply::Kind::end};
}

Workload::Supply Workload::next_in_order(ProcessId process, Batch& batch) {
  Trace& trace = traces_[trace_of(process)];
  if (const auto own = trace.set_aside.find(members_[raw(process)].recorded_as); own != trace.set_aside.end()) {
    batch = std::move(own->second.front());
    trace.bytes_set_aside -= bytes_in(batch);
    own->second.pop_front();
    if (own->second.empty()) trace.set_aside.erase(own);
    return {Supply::Kind::batch};
  }
  for (;; trace.has_head = false) {
    if (!trace.has_head && !read_head(trace)) return {Supply::Kind::end};
    const auto owner = trace.members.find(trace.head.process);
    if (owner == trace.members.end()) {
      if (!limits_ || trace.forked.count(trace.head.process) == 0)
        return {Supply::Kind::arrival, enrol(trace_of(process), trace.head.process)};
      if (set_head_aside(trace)) continue;
      return {Supply::Kind::wait, ProcessId{~u32{0}}};  // For a child whose fork has been read, but not yet made.
    }
    if (members_[raw(owner->second)].ended) continue;
    if (owner->second != process) {
      if (set_head_aside(trace)) continue;
      return {Supply::Kind::wait, owner->second};
    }
    std::swap(batch, trace.head);
    trace.has_head = false;
    return {Supply::Kind::batch};
  }
}

bool Workload::read(Trace& trace, TraceSource& source, Batch& batch) {
  if (!source.read(batch)) return false;
  if (!batch.symbols) return true;
  if (!trace.symbols) trace.symbols = std::make_shared<TraceSymbols>();
  trace.symbols->add(*batch.symbols);
  return true;
}

bool Workload::read_head(Trace& trace) {
  trace.has_head = read(trace, *trace.source, trace.head);
  for (const TraceEvent& event : trace.head.events) {
    if (trace.has_head && event.kind == TraceEventKind::fork) trace.forked.insert(event.child);
  }
  return trace.has_head;
}

/// False if there is no room.
bool Workload::set_head_aside(Trace& trace) {
  if (!limits_) return false;
  if (trace.bytes_set_aside >= limits_->references * sizeof(Reference) / 2) {
    ++held_back_;
    return false;
  }
  trace.bytes_set_aside += bytes_in(trace.head);
  trace.set_aside[trace.head.process].push_back(trace.head);
  return true;
}

ProcessId Workload::fork(ProcessId parent, const TraceEvent& event) { return enrol(trace_of(parent), event.child); }

void Workload::end(ProcessId process) {
  Member& member = members_[raw(process)];
  member.ended = true;
  member.own_source.reset();
  if (member.order) held_back_ += std::exchange(member.order, nullptr)->held_back();
  Trace& trace = traces_[member.trace];
  if (const auto left = trace.set_aside.find(member.recorded_as);
      left != trace.set_aside.end() && member.process == process) {
    for (const Batch& batch : left->second) trace.bytes_set_aside -= bytes_in(batch);
    trace.set_aside.erase(left);
  }
  if (std::exchange(member.threaded, false)) --threads_;
}

std::string Workload::process_name(ProcessId process) const {
  const Member& member = members_[raw(process)];
  const Trace& trace = traces_[member.trace];
  return trace.members.size() == 1 ? trace.name : fmt::format("{} process {}", trace.name, raw(member.recorded_as));
}

std::optional<double> Workload::fraction_read() const {
  double sum = 0;
  double processes = 0;
  for (const Member& member : members_) {
    if (member.index != 0) continue;
    ++processes;
    const Trace& trace = traces_[member.trace];
    std::optional<double> fraction = 0.0;
    if (member.ended) {
      fraction = 1.0;
    } else if (trace.in_order || member.own_source) {
      fraction = (trace.in_order ? trace.source : member.own_source)->status().fraction_read;
    }
    if (!fraction) return std::nullopt;
    sum += *fraction;
  }
  return sum / processes;
}

}  // namespace mmusim
