#include <mmusim/os/kernel/system_calls.h>

namespace mmusim::detail {

void SystemCalls::serve(Process& process, const TraceEvent& call) {
  switch (call.kind) {
    case TraceEventKind::exit: return lives_.end(process, {ProcessEnding::exited, {}});
    case TraceEventKind::exec: return lives_.exec(process);
    case TraceEventKind::affinity:
      if (Process* const target = os_.scheduler.find(call.child))
        os_.scheduler.set_affinity(*target, CoreSet::parse(call.name));
      return;
    case TraceEventKind::fence: return invalidate(process, call);
    default:
      if (call.kind == TraceEventKind::fork || call.has_range()) change_mappings(process, call);
  }
}

void SystemCalls::change_mappings(Process& process, const TraceEvent& call) {
  AddressSpace& space = process.memory();
  const Cycles start = os_.processor.now();
  os_.cores->before_mapping_call(space, call);
  switch (call.kind) {
    case TraceEventKind::fork: lives_.fork(process, call); break;
    case TraceEventKind::hint: hints_.apply(process, call); break;
    case TraceEventKind::touched:
      process.populations.push_back({call.start, call.start + (call.length - 1), call.access()});
      break;
    default: os_.spaces.apply(space, call);
  }
  os_.cores->after_mapping_call(space, start);
}

/// A TLB that keeps A and D would lose them. The address space is left as it is, so any other may drop what it likes.
void SystemCalls::invalidate(Process& process, const TraceEvent& fence) {
  if (os_.config.paging.usage == UsageMode::tlb) return;
  const std::optional<VirtualAddress> address = fence.length > 0 ? std::optional(fence.start) : std::nullopt;
  os_.drivers.mmu.invalidate({address, fence.shared ? std::nullopt : process.memory().asid});
}

bool SystemCalls::populate(Process& process) {
  if (process.populations.empty()) return false;
  os_.scheduler.let_go(process);
  process.fault = hints_.next_to_populate(process);
  os_.processor.report([] { return event::PopulationAdvanced{}; });
  if (process.fault) os_.processor.spend(os_.config.costs.fault);
  return process.fault.has_value();
}

}  // namespace mmusim::detail
