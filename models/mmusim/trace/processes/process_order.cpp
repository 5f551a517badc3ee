#include <mmusim/trace/processes/process_order.h>

namespace mmusim::detail {

ProcessOrder::Found ProcessOrder::next(ProcessId process, Batch& batch, ProcessId sleeper) {
  Process& asker = processes_[process];
  while (!backlog_.pop(process, batch)) {
    const bool is_near = position_ < asker.last_seen + reach();
    if (!has_ended_ && !is_near && !backlog_.is_empty() && !asker.borrows_memory) {
      asker.sleepers.push_back(sleeper);
      asleep_.insert(process);
      return Found::nothing_yet;
    }
    if (!read()) return Found::end;
    if (head_.process == process && asker.sleepers.empty()) {
      std::swap(batch, head_);
      break;
    }
    set_aside();
  }
  if (!batch.events.empty() && batch.events[0].kind == TraceEventKind::exec) asker.borrows_memory = false;
  return Found::batch;
}

/// With none, processes take turns just as they were recorded.
u64 ProcessOrder::reach() const {
  const bool may_overlap = has_waits_ || (has_several_cores_ && !has_forks_);
  return may_overlap && !is_in_past_ ? reach_ : 0;
}

bool ProcessOrder::read() {
  has_ended_ = has_ended_ || !source_->read(head_);
  if (has_ended_) {
    for (const ProcessId process : std::exchange(asleep_, {})) wake(processes_[process].sleepers);
    return false;
  }
  if (head_.symbols) (symbols_ ? symbols_ : symbols_ = std::make_shared<TraceSymbols>())->add(*head_.symbols);
  const auto [place, is_new] = processes_.try_emplace(head_.process);
  if (is_new) {
    news_.strangers.push_back(head_.process);
    ++living_;
  }
  place->second.last_seen = position_ += weight_of(head_);
  is_in_past_ = !head_.events.empty() && head_.events[0].is_past;
  if (!head_.events.empty()) note(head_.events[0], place->second);
  return true;
}

void ProcessOrder::note(const TraceEvent& event, Process& process) {
  using Kind = TraceEventKind;
  has_waits_ = has_waits_ || event.tells_waits || event.kind == Kind::call;
  process.has_threads = process.has_threads || event.thread != 0;
  if ((event.kind == Kind::signal || event.kind == Kind::exit) && !process.has_ended)
    signals_.try_emplace({head_.process, event.kind == Kind::signal ? event.offset : 0}, Sending{position_});
  if (event.kind != Kind::fork) return;
  has_forks_ = true;
  const auto [child, is_new] = processes_.try_emplace(event.child);
  if (!is_new) return;  // The fork is refused when it is made.
  child->second.last_seen = position_;
  child->second.borrows_memory = event.shared;
  child->second.has_ended = process.has_ended;
  living_ += process.has_ended ? 0 : 1;
  process.unborn.insert(event.child);
}

void ProcessOrder::set_aside() {
  Process& owner = processes_[head_.process];
  if (owner.has_ended) return;
  if (asleep_.erase(head_.process) != 0) {
    // There is no use in waking a process only to have it wait.
    const bool waits = !head_.events.empty() && head_.events[0].kind == TraceEventKind::wait && !owner.has_threads;
    const auto awaited = waits ? signals_.find(Signal::awaited_by(head_.events[0])) : signals_.end();
    const bool sleeps_on = awaited != signals_.end() && !awaited->second.time;
    if (sleeps_on) awaited->second.sleepers.push_back(owner.sleepers.back());
    if (sleeps_on) owner.sleepers.pop_back();
    wake(owner.sleepers);
  }
  backlog_.push(head_);
}

std::optional<Cycles> ProcessOrder::await(ProcessId process, Signal signal, ProcessId sleeper) {
  const auto sending = signals_.find(signal);
  if (sending == signals_.end() || processes_[process].borrows_memory) return Cycles{};
  if (!sending->second.time) sending->second.sleepers.push_back(sleeper);
  return sending->second.time;
}

/// The call that a signal lets return comes soon after it in the trace, so sleepers look that far.
void ProcessOrder::send(Signal signal, Cycles now) {
  const auto sending = signals_.find(signal);
  if (sending == signals_.end()) return;
  const u64 position = sending->second.position;
  release(signal, sending->second, now);
  while (!asleep_.empty() && position_ < position + reach() && read()) set_aside();
}

void ProcessOrder::release(Signal signal, Sending& sending, Cycles now) {
  constexpr std::size_t remembered = 4096;  // Far more than are sent while one core's clock is behind another's.
  wake(sending.sleepers);
  if (std::exchange(sending.time, now)) return;
  lately_sent_.push_back(signal);
  if (lately_sent_.size() <= remembered) return;
  signals_.erase(lately_sent_.front());
  lately_sent_.pop_front();
}

void ProcessOrder::wake(std::vector<ProcessId>& sleepers) {
  news_.woken.insert(news_.woken.end(), sleepers.begin(), sleepers.end());
  sleepers.clear();
}

void ProcessOrder::end(ProcessId process, Cycles now) {
  Process& ended = processes_[process];
  living_ -= std::exchange(ended.has_ended, true) ? 0 : 1;
  asleep_.erase(process);
  backlog_.drop(process);
  std::vector<Signal> owed;
  for (auto own = signals_.lower_bound({process}); own != signals_.end() && own->first.process == process; ++own) {
    if (!own->second.time || own->first.number == 0) owed.push_back(own->first);
  }
  for (const Signal signal : owed) {
    if (const auto sending = signals_.find(signal); sending != signals_.end()) release(signal, sending->second, now);
  }
  for (const ProcessId child : std::exchange(ended.unborn, {})) end(child, now);
}

void ProcessOrder::find_work() {
  while (backlog_.is_empty() && (living_ == 0 || !asleep_.empty()) && read()) set_aside();
}

}  // namespace mmusim::detail
