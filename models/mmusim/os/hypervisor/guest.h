// One virtual machine: an unchanged Kernel, and the cores, memory and devices that it sees through its sockets.
#pragma once

#include <mmusim/os/hypervisor/guest_paging.h>
#include <mmusim/os/hypervisor/virtual_disk.h>
#include <mmusim/os/kernel.h>

#include <tlm_utils/multi_passthrough_target_socket.h>

namespace mmusim::detail {

/// A guest has one on each real core.
struct VirtualCore {
  GuestRegisters registers;
  Cycles alarm = Cycles::never();
  // What its kernel last told it, and how far that process had come at the last trap.
  u64 progress = 0;
  ProcessId next{};
  Resume resume = Resume::idle;
  // What its kernel has yet to hear.
  bool has_rung = false;
  bool is_woken = false;
  bool must_stop = false;
};

class Guest : public sc_core::sc_module, private PagingParts {
 public:
  std::vector<VirtualCore> cores;

  /// Binds the kernel's sockets.
  Guest(const sc_core::sc_module_name& name, Kernel& kernel, const PagingParts& parts, DiskBuffers& buffers);

  GuestId id() const { return guest; }
  Kernel& kernel() { return kernel_; }
  GuestPaging& paging() { return *paging_; }

  // These concern the core that the host is on.
  VirtualCore& core() { return cores[host.core()]; }
  bool disk_interrupts() const { return host.core() == 0 && disk_.interrupts(); }
  /// Puts the guest's registers into the MMU.
  void load();
  /// Lets the kernel take a trap. Its time is charged to its own causes.
  void deliver(Trap& frame);

 private:
  void on_bus(int /*core*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) { serve(payload); }
  unsigned on_bus_untimed(int /*core*/, tlm::tlm_generic_payload& payload) { return serve(payload); }
  void on_reference(int core, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

  /// For what the kernel does that it may not do alone. `handle` runs on the hypervisor's time.
  template <class Handle>
  void exit_to_host(ExitReason reason, Handle&& handle);
  unsigned serve(tlm::tlm_generic_payload& payload);
  void access_memory(PhysicalAddress address, Span<u8> bytes, AccessKind kind);
  void access_page(PhysicalAddress address, Span<u8> bytes, AccessKind kind);
  u64 read_register(PhysicalAddress address);
  void write_register(PhysicalAddress address, u64 value);
  void write_mmu(MmuRegister offset, u64 value);
  void write_signal(SignalRegister offset, u64 value);

  Kernel& kernel_;
  std::unique_ptr<GuestPaging> paging_;
  VirtualDisk disk_;
  std::deque<Initiator> traps_;
  tlm_utils::multi_passthrough_target_socket<Guest> bus_{"bus"};
  tlm_utils::multi_passthrough_target_socket<Guest> references_{"references"};
};

}  // namespace mmusim::detail
