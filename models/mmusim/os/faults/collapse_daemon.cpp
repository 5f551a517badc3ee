#include <mmusim/os/faults/collapse_daemon.h>

namespace mmusim::detail {

CollapseDaemon::CollapseDaemon(const OsConfig& config, Processor& processor, VirtualMemory& memory,
                               Scheduler& scheduler, HugePages& huge)
    : config_(config),
      processor_(processor),
      memory_(memory),
      scheduler_(scheduler),
      huge_(huge),
      timer_(config.huge.collapses && config.huge.mode != HugeMode::never, config.huge.collapse_period) {}

void CollapseDaemon::on_timer() {
  if (!timer_.is_due(processor_.now())) return;
  const Processor::Scope scope(processor_, Cause::daemon);
  processor_.run(KernelRoutine::daemon);
  if (scan_processes()) {
    process_ = {};
    next_ = {};
  }
  timer_.finished(processor_.now());
}

/// False if this wake's budget has run out before the last process's end.
bool CollapseDaemon::scan_processes() {
  u64 budget = config_.huge.collapse_pages;
  using State = ProcessState;
  for (Process* process : scheduler_.all_in(
           {State::ready, State::awaits_frame, State::awaits_page, State::awaits_turn, State::awaits_thread})) {
    if (process->leader != nullptr || process->id < process_) continue;
    if (process->id != process_) next_ = {};
    process_ = process->id;
    if (!scan(*process, budget)) return false;
  }
  return true;
}

/// False if the budget has run out first. A range is collapsed only if some page of it has been used of late.
bool CollapseDaemon::scan(Process& process, u64& budget) {
  AddressSpace& space = process.memory();
  const PageSize size = config_.huge.size();
  for (auto touched = space.pages.lower_bound(next_); touched != space.pages.end();
       touched = space.pages.lower_bound(next_)) {
    if (budget == 0) return false;
    const VirtualAddress start = size.base(touched->first);
    const Region& region = *space.regions.find(touched->first);
    if (huge_.is_wanted(region) && !region.object && space.huge.count(start) == 0) {
      const u64 pages = size.bytes() >> memory_.page_size.shift();
      budget -= std::min(budget, pages);
      processor_.spend(config_.costs.scan * pages);
      bool is_in_use = false;
      space.for_each_page(start, start + (size.bytes() - 1), [&](VirtualAddress, Page& page) {
        is_in_use = is_in_use || (!page.is_zero && memory_.mapper.test(page, PageFlags::accessed));
      });
      if (is_in_use) huge_.try_to_collapse(process, region, start);
    }
    next_ = start + size.bytes();
    if (next_ == VirtualAddress{}) break;
  }
  return true;
}

}  // namespace mmusim::detail
