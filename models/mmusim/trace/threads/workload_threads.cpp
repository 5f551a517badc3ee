// The part of `Workload` that serves a process's threads apart.
#include <mmusim/trace/workload.h>

namespace mmusim {

Workload::Supply Workload::next_of_thread(ProcessId thread, Batch& batch, Cycles now) {
  using Kind = detail::ThreadOrder::Step::Kind;
  Member& member = members_[raw(thread)];
  Member& process = members_[raw(member.process)];
  if (!process.order) {
    detail::ThreadOrder::Limits limits = *limits_;
    limits.search /= arrivals_.size();
    process.order = std::make_unique<detail::ThreadOrder>(limits);
    process.threads[0] = member.process;
  }
  for (;;) {
    const detail::ThreadOrder::Step step = process.order->next(member.index, batch, now);
    member.number = process.order->number_of(member.index);
    switch (step.kind) {
      case Kind::create: return create_thread(process, step.created);
      case Kind::wake: return wake_threads(process);
      case Kind::sleep: return {Supply::Kind::sleep};
      case Kind::catch_up: return {Supply::Kind::sleep, {}, step.until};
      case Kind::end: return {Supply::Kind::end};
      case Kind::batch:
        for (TraceEvent& call : batch.events) {
          if (call.kind == TraceEventKind::affinity) name_target(process, call);
        }
        return {Supply::Kind::batch};
      case Kind::read:
        if (const std::optional<Supply> supply = read_for_thread(thread, batch)) return *supply;
    }
  }
}

/// Nothing if the thread should ask its order again.
std::optional<Workload::Supply> Workload::read_for_thread(ProcessId thread, Batch& batch) {
  detail::ThreadOrder& order = *members_[raw(process_of(thread))].order;
  const Supply supply = next_of_process(thread, batch);
  if (supply.kind == Supply::Kind::batch && !order.add(batch)) return std::nullopt;
  if (supply.kind == Supply::Kind::wait && order.postpone_reading(members_[raw(thread)].index)) return std::nullopt;
  if (supply.kind != Supply::Kind::end) return supply;
  order.close();
  return std::nullopt;
}

Workload::Supply Workload::create_thread(Member& process, detail::ThreadIndex index) {
  const auto id = static_cast<ProcessId>(members_.size());
  members_.push_back({process.trace, process.recorded_as, process.process, index, process.order->number_of(index)});
  return {Supply::Kind::new_thread, process.threads[index] = id};
}

Workload::Supply Workload::wake_threads(Member& process) {
  std::vector<ProcessId>& woken = traces_[process.trace].woken_threads;
  for (const detail::ThreadIndex index : process.order->take_woken()) {
    if (const auto known = process.threads.find(index); known != process.threads.end()) woken.push_back(known->second);
  }
  return {Supply::Kind::news};
}

/// A call for a thread that does not exist is left with no effect.
void Workload::name_target(const Member& process, TraceEvent& affinity) const {
  for (auto thread = process.threads.rbegin(); thread != process.threads.rend(); ++thread) {
    if (thread_number(thread->second) != raw(affinity.child)) continue;
    affinity.child = thread->second;
    return;
  }
  affinity.kind = TraceEventKind::call;
}

}  // namespace mmusim
