#include <mmusim/os/reclaim/pool.h>
#include <mmusim/os/scheduling/scheduler.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {

Process& Scheduler::enrol(ProcessId id) {
  Process& process = processes_[id];
  process.id = id;
  process.page_faults = &stats_.counter(fmt::format("process.{}.page_faults", raw(id)));
  return process;
}

Process& Scheduler::create(ProcessId id, Cycles start) { return *unborn_.emplace(start, &enrol(id))->second; }

Process& Scheduler::create_thread(ProcessId id, Process& creator) {
  Process& thread = enrol(id);
  thread.leader = &creator.first_thread();
  thread.leader->threads.push_back(&thread);
  thread.account = creator.account;
  thread.allowed = creator.allowed;
  move(thread, ProcessState::ready);
  return thread;
}

Process* Scheduler::find(ProcessId id) {
  const auto found = processes_.find(id);
  return found != processes_.end() && found->second.state != ProcessState::ended ? &found->second : nullptr;
}

void Scheduler::set_affinity(Process& process, const CoreSet& allowed) {
  if ((allowed & CoreSet::first(static_cast<unsigned>(cores_.size()))).empty()) return;
  process.allowed = allowed;
  if (process.state == ProcessState::ready && !allowed.has(process.core)) move(process, ProcessState::ready);
}

void Scheduler::move(Process& process, ProcessState state) {
  if (process.state == ProcessState::ready) {
    run_queues_.remove(process);
  } else if (process.state != ProcessState::unborn) {
    queue(process.state).erase(process.place);
  }
  if (state == ProcessState::ready) {
    run_queues_.add(process);
  } else {
    process.place = queue(state).insert(queue(state).end(), &process);
  }
  process.state = state;
  if (processor_ != nullptr) process.ready_at = std::max(process.ready_at, processor_->now());
}

void Scheduler::end(Process& process, ProcessReport report) {
  move(process, ProcessState::ended);
  run_queues_.forget(process);
  if (Process* const leader = std::exchange(process.leader, nullptr)) {
    leader->threads.erase(std::find(leader->threads.begin(), leader->threads.end(), &process));
  } else {
    process.was_killed = report.ending != ProcessEnding::exited;
    reports_[process.id] = std::move(report);
  }
}

/// A process that exits says who may go on. Of one that is killed, its trace hears only when it is buried, which is
/// once no other core has it.
void Scheduler::wake_those_left_waiting() {
  const Queue& ended = queue(ProcessState::ended);
  const auto is_news = [this](const Process* process) { return process->was_killed && !is_on_other_core(*process); };
  if (std::any_of(ended.begin(), ended.end(), is_news)) wake_all(ProcessState::awaits_turn);
}

bool Scheduler::expects_burials() const {
  const Queue& ended = queue(ProcessState::ended);
  return std::any_of(ended.begin(), ended.end(), [this](const Process* process) { return is_on_other_core(*process); });
}

bool Scheduler::is_on_other_core(const Process& process) const {
  return process.on_cpus > (&process == cores_[raw(core())].on_cpu ? 1U : 0U);
}

const Process* Scheduler::hand_to_cpu(Process* process) {
  Process* const before = std::exchange(cores_[raw(core())].on_cpu, process);
  if (before != nullptr) --before->on_cpus;
  if (process != nullptr) ++process->on_cpus;
  return before;
}

std::vector<ProcessId> Scheduler::bury() {
  std::vector<ProcessId> ended;
  queue(ProcessState::ended).remove_if([&](const Process* process) {
    if (process->on_cpus == 0) ended.push_back(process->id);
    return process->on_cpus == 0;
  });
  for (const ProcessId id : ended) processes_.erase(id);
  return ended;
}

void Scheduler::start_up_to(Cycles now) {
  for (auto first = unborn_.begin(); first != unborn_.end() && first->first <= now; first = unborn_.erase(first)) {
    block(*first->second, ProcessState::awaits_admission);
  }
}

void Scheduler::wake_all(ProcessState reason, const Page* page) {
  // Each holder has pinned the page, and they queued when it was asked for, so the search seldom goes far.
  std::size_t most = page != nullptr ? page->pins : count(reason);
  for (auto next = queue(reason).begin(); most > 0 && next != queue(reason).end();) {
    Process& process = **next++;
    if (page != nullptr && process.held != page) continue;
    move(process, ProcessState::ready);
    --most;
  }
}

void Scheduler::wake(ProcessId id, ProcessState reason) {
  const auto found = processes_.find(id);
  if (found != processes_.end() && found->second.state == reason) move(found->second, ProcessState::ready);
}

std::vector<Process*> Scheduler::all_in(std::initializer_list<ProcessState> states) {
  std::vector<Process*> found;
  for (const ProcessState state : states) {
    found.insert(found.end(), queue(state).begin(), queue(state).end());
    if (state == ProcessState::ready) run_queues_.list(found);
    if (state != ProcessState::unborn) continue;
    for (const auto& [start, process] : unborn_) found.push_back(process);
  }
  std::sort(found.begin(), found.end(), [](const Process* a, const Process* b) { return a->id < b->id; });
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

void Scheduler::take_from_holders(const Page& page) {
  if (cores_.size() == 1) return;
  for (auto& [id, process] : processes_) {
    if (process.held != &page && std::count(process.also_held.begin(), process.also_held.end(), &page) == 0) continue;
    let_go(process);
    wake(id, ProcessState::awaits_page);
  }
}

bool Scheduler::has_one_waiting_for_memory() const {
  const auto is_ours = [this](const Process* process) { return process->core == core(); };
  const auto holds_ours = [&](ProcessState state) {
    return std::any_of(queue(state).begin(), queue(state).end(), is_ours);
  };
  return holds_ours(ProcessState::awaits_page) || holds_ours(ProcessState::awaits_frame);
}

void Scheduler::note_leaving(Cycles now, bool waits_for_disk) {
  cores_[raw(core())].left_at = now;
  cores_[raw(core())].waits_for_disk = waits_for_disk;
}

void Scheduler::note_entry(Cycles now) {
  const CoreState& state = cores_[raw(core())];
  if (running() != nullptr) running()->account->run_time += now - state.left_at;
  const std::size_t cores_in_use = std::clamp<std::size_t>(processes_.size(), 1, cores_.size());
  if (state.waits_for_disk) disk_wait_ += Cycles{(now - state.left_at).value / cores_in_use};
}

Process* Scheduler::choose(Cycles now, bool may_preempt) {
  Cycles& slice_end = cores_[raw(core())].slice_end;
  if (Process* const current = running()) {
    if (!run_queues_.has_waiting(core()) || !may_preempt || now < slice_end) return current;
    move(*current, ProcessState::ready);
  }
  Process* const next = run_queues_.start_next(core());
  if (next != nullptr) slice_end = now + time_slice_;
  return next;
}

Cycles Scheduler::deadline() const {
  const Cycles arrival = unborn_.empty() || core() != CoreId{} ? Cycles::never() : unborn_.begin()->first;
  return run_queues_.has_waiting(core()) ? std::min(arrival, cores_[raw(core())].slice_end) : arrival;
}

}  // namespace mmusim
