// Hardware walks both stages, so a guest manages its own tables, and exits only where the host's have no entry.
#include <mmusim/os/hypervisor/guest_paging.h>

namespace mmusim::detail {
namespace {

class NestedPaging final : public GuestPaging, private PagingParts {
 public:
  explicit NestedPaging(const PagingParts& parts) : PagingParts(parts) {}

  void install() override {
    host.mmu_registers.write(MmuRegister::host_format, host_format_code(host.config.tables.format));
    host.mmu_registers.write(MmuRegister::host_root, memory.root(guest).address.value);
  }

  /// Hardware itself sends each fault to its owner, so this look takes no time.
  std::optional<ExitReason> exit_on_fault() override {
    const UntimedScope scope(host.processor, Cause::hypervisor);
    return status().is_in_second_stage ? std::optional(ExitReason::host_fault) : std::nullopt;
  }

  bool resolve_fault(GuestRegisters& /*registers*/) override {
    const PhysicalAddress address{host.mmu_registers.read(MmuRegister::fault_guest_physical)};
    memory.back(guest, address, AccessKind::load);  // The walk that follows sets D, if it is a store's.
    if (host.guest_os.tlb.may_hold_faults && std::exchange(last_fault_, address) == address) help_external_mmu(address);
    return true;
  }

  void on_host_change(PhysicalAddress guest_physical) override { tlbs.invalidate_second_stage(guest, guest_physical); }

 private:
  FaultStatus status() { return FaultStatus::decode(host.mmu_registers.read(MmuRegister::fault_status)); }

  /// One that faults again may have kept the invalid entry, or may leave A and D to software.
  void help_external_mmu(PhysicalAddress address) {
    memory.mark_used(guest, address, status().kind);
    host.mmu_registers.write(MmuRegister::command, raw(TlbCommand::invalidate_host_all));
  }

  std::optional<PhysicalAddress> last_fault_;
};

}  // namespace

std::unique_ptr<GuestPaging> make_nested_paging(const PagingParts& parts) {
  return std::make_unique<NestedPaging>(parts);
}

}  // namespace mmusim::detail
