#include <mmusim/os/scheduler.h>
#include <mmusim/os/vm/pool.h>

#include <fmt/core.h>

#include <algorithm>

namespace mmusim {

Process& Scheduler::create(ProcessId id, Cycles start) {
  Process& process = processes_[id];
  process.id = id;
  process.page_faults = &stats_.counter(fmt::format("process.{}.page_faults", raw(id)));
  unborn_.emplace(start, &process);
  return process;
}

void Scheduler::unqueue(Process& process) {
  if (running_ == &process) {
    running_ = nullptr;
    return;
  }
  ready_.erase(std::remove(ready_.begin(), ready_.end(), &process), ready_.end());
  blocked_.erase(std::remove(blocked_.begin(), blocked_.end(), &process), blocked_.end());
}

void Scheduler::end(Process& process, ProcessReport report) {
  unqueue(process);
  process.state = ProcessState::ended;
  ended_.push_back(process.id);
  reports_[process.id] = std::move(report);
  // Whoever was waiting for this process's part of a trace must look again.
  wake_all(ProcessState::awaits_turn);
}

std::vector<ProcessId> Scheduler::bury() {
  for (const ProcessId id : ended_) processes_.erase(id);
  return std::exchange(ended_, {});
}

void Scheduler::start_up_to(Cycles now) {
  for (auto first = unborn_.begin(); first != unborn_.end() && first->first <= now; first = unborn_.erase(first)) {
    block(*first->second, ProcessState::awaits_admission);
  }
}

void Scheduler::block(Process& process, ProcessState reason) {
  unqueue(process);
  process.state = reason;
  blocked_.push_back(&process);
}

template <class Predicate>
void Scheduler::wake_if(Predicate wanted) {
  const auto woken = [&](Process* process) {
    if (!wanted(*process)) return false;
    process->state = ProcessState::ready;
    ready_.push_back(process);
    return true;
  };
  blocked_.erase(std::remove_if(blocked_.begin(), blocked_.end(), woken), blocked_.end());
}

void Scheduler::wake_all(ProcessState reason, const Page* page) {
  wake_if([&](const Process& process) { return process.state == reason && (page == nullptr || process.held == page); });
}

void Scheduler::wake(ProcessId id, ProcessState reason) {
  wake_if([&](const Process& process) { return process.state == reason && process.id == id; });
}

std::size_t Scheduler::count(ProcessState state) const {
  return std::count_if(blocked_.begin(), blocked_.end(),
                       [&](const Process* process) { return process->state == state; });
}

Process* Scheduler::longest_in(ProcessState state) const {
  const auto found =
      std::find_if(blocked_.begin(), blocked_.end(), [&](const Process* process) { return process->state == state; });
  return found == blocked_.end() ? nullptr : *found;
}

std::vector<Process*> Scheduler::all_in(std::initializer_list<ProcessState> states) {
  std::vector<Process*> found;
  for (auto& [id, process] : processes_) {
    if (std::count(states.begin(), states.end(), process.state) > 0) found.push_back(&process);
  }
  return found;
}

void Scheduler::hold(Process& process, Page& page, const std::vector<Page*>& others) {
  if (process.held == &page) return;
  let_go(process);
  Pool::pin(page);
  process.held = &page;
  process.also_held = others;
  for (Page* other : others) Pool::pin(*other);
}

void Scheduler::let_go(Process& process) {
  if (process.held == nullptr) return;
  Pool::unpin(*std::exchange(process.held, nullptr));
  for (Page* other : std::exchange(process.also_held, {})) Pool::unpin(*other);
  wake_all(ProcessState::awaits_frame);
}

void Scheduler::note_leaving(Cycles now, bool waits_for_disk) {
  left_at_ = now;
  waits_for_disk_ = waits_for_disk;
}

void Scheduler::note_entry(Cycles now) {
  if (running_ != nullptr) running_->account->run_time += now - left_at_;
  if (waits_for_disk_) disk_wait_ += now - left_at_;
}

Process* Scheduler::choose(Cycles now, bool may_preempt) {
  if (ready_.empty() || (running_ != nullptr && (!may_preempt || now < slice_end_))) return running_;
  if (running_ != nullptr) ready_.push_back(running_);
  running_ = ready_.front();
  ready_.pop_front();
  slice_end_ = now + time_slice_;
  return running_;
}

Cycles Scheduler::deadline() const {
  const Cycles arrival = unborn_.empty() ? Cycles::never() : unborn_.begin()->first;
  return ready_.empty() ? arrival : std::min(arrival, slice_end_);
}

}  // namespace mmusim
