// The kernel's system calls, and the lives of processes and threads.
#include <mmusim/os/kernel.h>

#include <algorithm>

namespace mmusim {

void Kernel::on_system_call(Process& process, const TraceEvent& call) {
  switch (call.kind) {
    case TraceEventKind::exit: return end(process, {ProcessEnding::exited, {}});
    case TraceEventKind::exec:
      end_other_threads(process);
      vforks_.separate(process);
      spaces_.destroy(process.space);
      return spaces_.create(process.space);
    case TraceEventKind::affinity:
      if (Process* const target = scheduler_.find(call.child))
        scheduler_.set_affinity(*target, CoreSet::parse(call.name));
      return;
    case TraceEventKind::fence: return invalidate(process, call);
    default:
      if (call.kind == TraceEventKind::fork || call.has_range()) change_mappings(process, call);
  }
}

void Kernel::change_mappings(Process& process, const TraceEvent& call) {
  AddressSpace& space = process.memory();
  const Cycles start = processor_.now();
  cores_->before_mapping_call(space, call);
  switch (call.kind) {
    case TraceEventKind::fork: fork(process, call); break;
    case TraceEventKind::hint: hints_.apply(process, call); break;
    case TraceEventKind::touched:
      process.populations.push_back({call.start, call.start + (call.length - 1), call.access()});
      break;
    default: spaces_.apply(space, call);
  }
  cores_->after_mapping_call(space, start);
}

void Kernel::fork(Process& parent, const TraceEvent& call) {
  Process& child = create_process(call.child, {});
  child.allowed = parent.allowed;
  if (call.shared) return vforks_.lend(parent, child);
  spaces_.fork(parent.memory(), child.space);
}

/// A TLB that keeps A and D would lose them. The address space is left as it is, so any other may drop what it likes.
void Kernel::invalidate(Process& process, const TraceEvent& fence) {
  if (config_.paging.usage == UsageMode::tlb) return;
  const std::optional<VirtualAddress> address = fence.length > 0 ? std::optional(fence.start) : std::nullopt;
  drivers_.mmu.invalidate({address, fence.shared ? std::nullopt : process.memory().asid});
}

Process& Kernel::create_process(ProcessId id, Cycles start) {
  Process& process = scheduler_.create(id, start);
  process.account = &memory_.allocation.create_account();
  return process;
}

/// When swap is full and a process waits for a frame that will never come, ends the one with the most private pages.
bool Kernel::kill_for_memory() {
  if (!page_out_.is_out_of_swap() || scheduler_.count(ProcessState::awaits_frame) <= page_out_.leaving()) return false;
  const auto size = [](const Process* process) {
    const auto& pages = process->space.pages;
    return std::count_if(pages.begin(), pages.end(), [](const auto& entry) { return entry.second->owners == 1; });
  };
  using State = ProcessState;
  const auto living = scheduler_.all_in({State::ready, State::awaits_frame, State::awaits_page, State::awaits_turn,
                                         State::suspended, State::awaits_child, State::awaits_thread});
  Process& largest =
      **std::max_element(living.begin(), living.end(), [&](auto* a, auto* b) { return size(a) < size(b); });
  ++kills_;
  end(largest, {ProcessEnding::out_of_memory,
                "the out-of-memory killer, with " + std::to_string(size(&largest)) + " private pages"});
  page_out_.try_swap_again();
  scheduler_.wake_all(ProcessState::awaits_frame);
  return true;
}

/// A thread that exits goes alone. Any other end is that of its whole process.
void Kernel::end(Process& process, ProcessReport report) {
  if (process.leader != nullptr && report.ending != ProcessEnding::exited)
    return end(*process.leader, std::move(report));
  scheduler_.let_go(process);
  if (process.leader != nullptr) return scheduler_.end(process, {});
  end_other_threads(process);
  // A run that is cut short is not charged for clearing up.
  const detail::UntimedScope scope(processor_, Cause::system, report.ending == ProcessEnding::stopped);
  vforks_.separate(process);
  spaces_.destroy(process.space);
  memory_.allocation.close(*process.account);
  process.account->ended_at = processor_.now();
  scheduler_.end(process, std::move(report));
}

void Kernel::end_other_threads(Process& leader) {
  while (!leader.threads.empty()) end(*leader.threads.back(), {ProcessEnding::exited, {}});
}

}  // namespace mmusim
