#include <mmusim/os/kernel/fault_traps.h>

#include <fmt/format.h>

namespace mmusim::detail {

FaultTraps::FaultTraps(Subsystems& os, Lives& lives, PageDaemon& daemon, Stats& stats)
    : os_(os),
      lives_(lives),
      daemon_(daemon),
      refills_(os.config, os.layout, *os.format, os.drivers, os.memory.lines, stats),
      usage_faults_(stats.counter("ad.faults")) {
  if (os.config.tlb.may_hold_faults) spurious_.emplace(os.drivers.mmu, stats);
}

void FaultTraps::take(Process& process) {
  Processor& processor = os_.processor;
  // The registers are read first, since the kernel's own references may overwrite them.
  const Cycles start = processor.now();
  const FaultReport report = os_.drivers.mmu.read_fault();
  processor.report([&] { return event::FaultRead{processor.since(start), report.fault, report.access}; });
  if (report.access.is_kernel()) return refills_.on_kernel_fault(report);
  if (try_refill(process, report)) return;
  if (spurious_) spurious_->note(process, report.access.address);

  // What a failed refill took stays the refill's. Otherwise the whole trap is charged to what it turns out to be.
  std::optional<Processor::Scope> after_refill;
  if (os_.config.software_refill) after_refill.emplace(processor, Cause::page_fault);
  processor.run(KernelRoutine::trap);
  if (software_marks(os_.config.paging.usage) && os_.memory.mapper.mark_used(process.memory(), report.access)) {
    ++usage_faults_;
    process.remedy = std::max(process.remedy, MissKind::usage_fault);
    processor.spend(os_.config.costs.usage_fault);
    return processor.reclassify(Cause::ad_update);
  }
  process.fault = report.access;
  processor.run(KernelRoutine::fault);
  resolve(process);
}

bool FaultTraps::try_refill(Process& process, const FaultReport& report) {
  if (!os_.config.software_refill || (report.fault != Fault::refill && report.fault != Fault::usage)) return false;
  os_.processor.reclassify(report.fault == Fault::refill ? Cause::refill : Cause::ad_update);
  process.remedy = std::max(process.remedy, report.fault == Fault::refill ? MissKind::refill : MissKind::usage_fault);
  return refills_.refill(report, &process.memory());
}

void FaultTraps::resolve(Process& process) {
  const Processor::Scope scope(os_.processor, Cause::page_fault);
  const VirtualAddress page = os_.memory.page_size.base(process.fault->address);
  os_.cores->before_fault(process.memory(), page);
  const Cycles start = os_.processor.now();
  const FaultResolution resolution = os_.faults.resolve(process);
  os_.cores->after_fault(process.memory(), page, start);
  if (resolution == FaultResolution::illegal)
    lives_.end(process, {ProcessEnding::illegal_access, FaultHandler::explain(process, *process.fault)});
  if (resolution == FaultResolution::lost)
    lives_.end(process, {ProcessEnding::io_error,
                         fmt::format("a disk error, which lost the page at {:#x}", process.fault->address.value)});
  daemon_.check_watermark();
}

}  // namespace mmusim::detail
