#include <mmusim/os/hypervisor/guest.h>
#include <mmusim/regs/trap_call.h>

namespace mmusim::detail {
namespace {

/// The same time, whose cycles are left for the kernel to charge.
Timeline uncharged(const Timeline& time) {
  const Timeline same(time.clock(), time.delay(), nullptr);
  return time.is_frozen() ? same.frozen() : same;
}

PhysicalAddress device_of(PhysicalAddress address) { return address - address.value % DeviceMap::window; }

template <class Register>
Register register_at(PhysicalAddress address) {
  return static_cast<Register>(address - device_of(address));
}

}  // namespace

Guest::Guest(const sc_core::sc_module_name& name, Kernel& kernel, const PagingParts& parts, DiskBuffers& buffers)
    : sc_module(name),
      PagingParts(parts),
      cores(host.cores()),
      kernel_(kernel),
      paging_(host.config.paging == HostPaging::nested ? make_nested_paging(parts) : make_shadow_paging(parts)),
      disk_(guest, host, memory, buffers) {
  bus_.register_b_transport(this, &Guest::on_bus);
  bus_.register_transport_dbg(this, &Guest::on_bus_untimed);
  references_.register_b_transport(this, &Guest::on_reference);
  for (std::size_t core = 0; core < cores.size(); ++core) {
    const SupervisorSockets sockets = kernel.sockets_of(static_cast<CoreId>(core));
    traps_.emplace_back(sc_core::sc_gen_unique_name("trap")).bind(sockets.trap);
    sockets.bus.bind(bus_);
    sockets.core.bind(references_);
  }
}

void Guest::load() {
  tlbs.enter(guest);
  paging_->install();
  for (const auto& [offset, value] : core().registers.context)
    host.mmu_registers.write(offset, paging_->real_value(offset, value));
}

void Guest::deliver(Trap& frame) {
  Timeline& host_time = host.processor.time();
  {
    Timeline meanwhile = uncharged(host_time);
    const Processor::Scope scope(host.processor, meanwhile, Cause::hypervisor);
    send_trap(traps_[host.core()], frame, host_time.clock(), host_time.delay());
  }
  host_time.skip_charge();
}

template <class Handle>
void Guest::exit_to_host(ExitReason reason, Handle&& handle) {
  const Processor::Scope in_kernel(kernel_.processor(), Cause::hypervisor);
  const Processor::Scope in_host(host.processor, kernel_.processor().time(), Cause::hypervisor);
  host.take_exit(reason);
  handle();
  tlbs.send();
}

void Guest::on_reference(int /*core*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  bool is_resolved = true;
  while (is_resolved) {
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    host.processor.references()->b_transport(payload, delay);
    const std::optional<ExitReason> reason = payload.is_response_ok() ? std::nullopt : paging_->exit_on_fault();
    if (!reason) return;
    exit_to_host(*reason, [&] { is_resolved = paging_->resolve_fault(core().registers); });
    payload.get_extension<AccessInfo>()->retry = true;
  }
}

unsigned Guest::serve(tlm::tlm_generic_payload& payload) {
  Timeline time = uncharged(kernel_.processor().time());
  const Processor::Scope scope(host.processor, time, Cause::hypervisor);
  const PhysicalAddress address{payload.get_address()};
  const Span<u8> bytes(payload.get_data_ptr(), payload.get_data_length());
  u64 word = 0;
  if (address >= host.guest_layout.ram) {
    access_memory(address, bytes, payload.is_write() ? AccessKind::store : AccessKind::load);
  } else if (payload.is_read()) {
    word = read_register(address);
    std::memcpy(bytes.data(), &word, sizeof word);
  } else if (payload.is_write()) {
    std::memcpy(&word, bytes.data(), sizeof word);
    write_register(address, word);
  }
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
  return payload.get_data_length();
}

void Guest::access_memory(PhysicalAddress address, Span<u8> bytes, AccessKind kind) {
  while (!bytes.empty()) {
    const Span<u8> part = bytes.first(host.layout.page_size.room(address));
    access_page(address, part, kind);
    address = address + part.size();
    bytes = bytes.from(part.size());
  }
}

/// A kernel's own map of its memory costs no walks, here as without a host.
void Guest::access_page(PhysicalAddress address, Span<u8> bytes, AccessKind kind) {
  if (kind == AccessKind::store && paging_->is_write_protected(address))
    exit_to_host(ExitReason::table_write, [&] { paging_->before_table_write(address, bytes.size()); });
  std::optional<PhysicalAddress> real = memory.find(guest, address, kind);
  if (!real && host.config.backing == HostBacking::in_advance) real = memory.back(guest, address, kind);
  if (!real) exit_to_host(ExitReason::host_fault, [&] { real = memory.back(guest, address, kind); });
  if (kind == AccessKind::store) return host.processor.write(*real, bytes);
  host.processor.read(*real, bytes);
}

u64 Guest::read_register(PhysicalAddress address) {
  if (address == DeviceMap::disk + raw(DiskRegister::completion)) return raw(disk_.take_completion());
  const u64 real = host.processor.load(address);
  return address == DeviceMap::mmu + raw(MmuRegister::fault_status) ? core().registers.fault_status.value_or(real)
                                                                    : real;
}

void Guest::write_register(PhysicalAddress address, u64 value) {
  const PhysicalAddress device = device_of(address);
  if (device == DeviceMap::mmu) return write_mmu(register_at<MmuRegister>(address), value);
  if (device == DeviceMap::signals) return write_signal(register_at<SignalRegister>(address), value);
  if (device == DeviceMap::timer) {
    core().has_rung = false;
    return exit_to_host(ExitReason::timer, [&] { core().alarm = Cycles{value}; });
  }
  const auto offset = register_at<DiskRegister>(address);
  if (offset != DiskRegister::command) return disk_.write(offset, value);
  exit_to_host(ExitReason::disk, [&] { disk_.write(offset, value); });
}

void Guest::write_mmu(MmuRegister offset, u64 value) {
  GuestRegisters& registers = core().registers;
  if (offset < MmuRegister::fault_address) registers.context[offset] = value;
  if (offset == MmuRegister::asid)
    paging_->on_activation(PhysicalAddress{registers[MmuRegister::root]}, static_cast<Asid>(value));
  const auto write = [&] { host.mmu_registers.write(offset, paging_->real_value(offset, value)); };
  if (const std::optional<ExitReason> reason = paging_->exit_on_write(offset)) return exit_to_host(*reason, write);
  write();
}

/// Hardware keeps a broadcast within its sender's VMID, so that needs no exit.
void Guest::write_signal(SignalRegister offset, u64 value) {
  if (offset == SignalRegister::wake) cores.at(value).is_woken = true;
  if (offset == SignalRegister::wake || offset == SignalRegister::interrupt) exit_to_host(ExitReason::signal, [] {});
  host.processor.store(DeviceMap::signals + raw(offset), value);
}

}  // namespace mmusim::detail
