#include <mmusim/os/drivers/mmu_driver.h>

namespace mmusim {

void MmuDriver::enable(const PagingConfig& paging, bool software_refill) {
  registers_.write(MmuRegister::control, (walker_marks(paging.usage) ? 0 : MmuControl::usage_faults) |
                                             (paging.usage == UsageMode::tlb ? MmuControl::usage_in_tlb : 0) |
                                             (software_refill ? MmuControl::software_refill : 0));
  registers_.write(MmuRegister::format, format_code(paging.format));
}

void MmuDriver::set_kernel_table(VirtualAddress start, TableRoot root, u64 table_window) {
  registers_.write(MmuRegister::table_window, table_window);
  registers_.write(MmuRegister::kernel_root, root.address.value);
  registers_.write(MmuRegister::kernel_start, start.value);
}

void MmuDriver::activate(TableRoot root, Asid asid) {
  registers_.write(MmuRegister::root, root.address.value);
  if (std::exchange(held().bound, root.bound) != root.bound) registers_.write(MmuRegister::bound, root.bound);
  registers_.write(MmuRegister::asid, raw(asid));
  held().asid = asid;
}

FaultReport MmuDriver::read_fault() {
  const VirtualAddress address{registers_.read(MmuRegister::fault_address)};
  const FaultStatus status = FaultStatus::decode(registers_.read(MmuRegister::fault_status));
  return {status.fault, {address, status.kind, status.privilege}};
}

void MmuDriver::invalidate_now(const Invalidation& which) {
  detail::write_invalidation(which, [this](MmuRegister offset, u64 value) { registers_.write(offset, value); });
}

void MmuDriver::set_wired(u64 array, unsigned count) {
  select(array);
  registers_.write(MmuRegister::wired, count);
}

void MmuDriver::write_entry(u64 array, unsigned index, const Translation& translation) {
  stage(translation);
  select(array);
  registers_.write(MmuRegister::index, index);
  registers_.write(MmuRegister::command, raw(TlbCommand::write_indexed));
}

void MmuDriver::fill(AccessKind kind, const Translation& translation) {
  stage(translation);
  select(split_ && kind == AccessKind::fetch ? TlbSelect::instruction : TlbSelect::first);
  registers_.write(MmuRegister::command, raw(TlbCommand::write_by_policy));
}

void MmuDriver::update(const Translation& translation) {
  stage(translation);
  registers_.write(MmuRegister::command, raw(TlbCommand::update));
}

void MmuDriver::empty_entry(unsigned index) {
  registers_.write(MmuRegister::entry_attributes, 0);
  registers_.write(MmuRegister::index, index);
  registers_.write(MmuRegister::command, raw(TlbCommand::write_indexed));
}

std::pair<u64, u64> MmuDriver::take_usage(unsigned index) {
  registers_.write(MmuRegister::index, index);
  registers_.write(MmuRegister::command, raw(TlbCommand::take_usage));
  const u64 accessed = registers_.read(MmuRegister::accessed_bitmap);
  return {accessed, registers_.read(MmuRegister::dirty_bitmap)};
}

void MmuDriver::select(u64 array) {
  if (std::exchange(held().selected, array) != array) registers_.write(MmuRegister::select, array);
}

void MmuDriver::stage(const Translation& translation) {
  registers_.write(MmuRegister::entry_page, translation.page.value);
  registers_.write(MmuRegister::entry_frame, translation.frame.value);
  registers_.write(MmuRegister::entry_attributes,
                   EntryAttributes{true, translation.flags, translation.size, translation.asid}.encode());
}

}  // namespace mmusim
