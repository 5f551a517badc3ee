#include <mmusim/base/error.h>
#include <mmusim/os/drivers/processor.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

struct RoutineInfo {
  Cycles OsCosts::*cost;
  unsigned code_page;  ///< Its data is on the next page.
};

constexpr std::array<RoutineInfo, 6> routines{{
    {&OsCosts::trap, 0},
    {&OsCosts::fault, 2},
    {&OsCosts::interrupt, 0},
    {&OsCosts::context_switch, 0},
    {&OsCosts::system_call, 2},
    {&OsCosts::daemon, 2},
}};

}  // namespace

Processor::Scope::Scope(Processor& processor, Timeline& time, Cause cause)
    : processor_(processor), outer_time_(processor.time_), outer_cause_(processor.cause_) {
  if (outer_time_ != nullptr) outer_time_->charge(outer_cause_);
  processor.time_ = &time;
  processor.cause_ = cause;
}

Processor::Scope::~Scope() {
  processor_.time_->charge(processor_.cause_);
  processor_.time_ = outer_time_;
  processor_.cause_ = outer_cause_;
}

void Processor::run(KernelRoutine routine) {
  if (time_->is_frozen()) return;
  const RoutineInfo& info = routines.at(raw(routine));
  if (config_.kernel_references) {
    reference(AccessKind::fetch, layout_.kernel_page(info.code_page));
    reference(AccessKind::load, layout_.kernel_page(info.code_page + 1));
    reference(AccessKind::store, layout_.kernel_page(info.code_page + 1));
  }
  spend(config_.costs.*info.cost);
}

u64 Processor::reference(AccessKind kind, VirtualAddress address, unsigned bytes) {
  AccessInfo info;
  info.kind = kind;
  u64 word = 0;
  const auto command = kind == AccessKind::store ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND;
  while (!references().send({command, address.value, low_bytes(word, bytes)}, *time_, &info)) {
    kernel_fault_();
    info.retry = true;
  }
  return word;
}

u64 Processor::load(PhysicalAddress address, unsigned bytes) {
  u64 word = 0;
  read(address, low_bytes(word, bytes));
  return word;
}

void Processor::store(PhysicalAddress address, u64 word, unsigned bytes) { write(address, low_bytes(word, bytes)); }

void Processor::zero(PhysicalAddress address, u64 bytes) {
  for (u64 done = 0; done < bytes; done += zeros_.size()) write(address + done, Span<u8>(zeros_).first(bytes - done));
}

void Processor::copy(PhysicalAddress from, PhysicalAddress to, u64 bytes) {
  std::vector<u8> buffer(bytes);
  read(from, buffer);
  write(to, buffer);
}

void Processor::move(tlm::tlm_command command, PhysicalAddress address, Span<u8> bytes) {
  if (!ports_[raw(core_)].bus->send({command, address.value, bytes}, *time_)) {
    throw Error(fmt::format("the OS met a bus error at {:#x}", address.value));
  }
}

}  // namespace mmusim
