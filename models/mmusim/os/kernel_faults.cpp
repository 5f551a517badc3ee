// The kernel's way from a fault's trap to its handlers.
#include <mmusim/os/kernel.h>

#include <fmt/format.h>

namespace mmusim {

void Kernel::on_fault(Process& process) {
  // The registers are read first, since the kernel's own references may overwrite them.
  const Cycles start = processor_.now();
  const FaultReport report = drivers_.mmu.read_fault();
  processor_.report([&] { return event::FaultRead{processor_.since(start), report.fault, report.access}; });
  if (report.access.is_kernel()) return refills_.on_kernel_fault(report);
  if (try_refill(process, report)) return;
  if (spurious_faults_) spurious_faults_->note(process, report.access.address);

  // What a failed refill took stays the refill's. Otherwise the whole trap is charged to what it turns out to be.
  std::optional<Processor::Scope> after_refill;
  if (config_.software_refill) after_refill.emplace(processor_, Cause::page_fault);
  processor_.run(KernelRoutine::trap);
  if (software_marks(config_.paging.usage) && memory_.mapper.mark_used(process.memory(), report.access)) {
    ++usage_faults_;
    process.remedy = std::max(process.remedy, MissKind::usage_fault);
    processor_.spend(config_.costs.usage_fault);
    return processor_.reclassify(Cause::ad_update);
  }
  process.fault = report.access;
  processor_.run(KernelRoutine::fault);
  resolve_fault(process);
}

bool Kernel::try_refill(Process& process, const FaultReport& report) {
  if (!config_.software_refill || (report.fault != Fault::refill && report.fault != Fault::usage)) return false;
  processor_.reclassify(report.fault == Fault::refill ? Cause::refill : Cause::ad_update);
  process.remedy = std::max(process.remedy, report.fault == Fault::refill ? MissKind::refill : MissKind::usage_fault);
  return refills_.refill(report, &process.memory());
}

void Kernel::resolve_fault(Process& process) {
  const Processor::Scope scope(processor_, Cause::page_fault);
  const VirtualAddress page = memory_.page_size.base(process.fault->address);
  cores_->before_fault(process.memory(), page);
  const Cycles start = processor_.now();
  const FaultResolution resolution = faults_.resolve(process);
  cores_->after_fault(process.memory(), page, start);
  if (resolution == FaultResolution::illegal)
    end(process, {ProcessEnding::illegal_access, FaultHandler::explain(process, *process.fault)});
  if (resolution == FaultResolution::lost)
    end(process, {ProcessEnding::io_error,
                  fmt::format("a disk error, which lost the page at {:#x}", process.fault->address.value)});
  daemon_.check_watermark();
}

/// Makes the next page of a populating call the process's fault. False if there is none.
bool Kernel::populate(Process& process) {
  if (process.populations.empty()) return false;
  scheduler_.let_go(process);
  process.fault = hints_.next_to_populate(process);
  processor_.report([] { return event::PopulationAdvanced{}; });
  if (process.fault) processor_.spend(config_.costs.fault);
  return process.fault.has_value();
}

}  // namespace mmusim
