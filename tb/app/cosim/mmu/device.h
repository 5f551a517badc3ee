// A Verilated MMU's pins: its ports, its state and its fences.
#pragma once

#include <cosim/mmu/memory_port.h>
#include <cosim/mmu/request_port.h>

#include <mmusim/check/pmp_registers.h>

namespace mmusim::cosim {

/// The registers that a design sees, besides those of PMP.
struct HartRegisters {
  u64 satp = 0;
  u64 vsatp = 0;
  u64 hgatp = 0;
  bool sum = false;
  bool mxr = false;
  bool guest_sum = false;
  bool guest_mxr = false;
  bool mprv = false;
  riscv::Mode mpp = riscv::Mode::user;

  /// Changed as little as the request or the fence needs.
  HartRegisters for_request(const check::Request& request) const;
  HartRegisters for_fence(const check::Fence& fence) const;
  bool operator==(const HartRegisters& other) const;
};

/// Whatever an input does not need to hold, it is given junk. Any call that evaluates the design throws a
/// std::runtime_error if that stops.
class MmuDevice {
 public:
  /// Resets the design, whose registers start at values that `seed` chooses.
  MmuDevice(const RtlModel& model, WaveRequest wave, u64 seed);

  ClockedDesign design;
  RequestPort data{design, ""};
  RequestPort fetches{design, "fetch_"};
  MemoryPort memory{design};

  RequestPort& port_for(AccessKind kind) { return kind == AccessKind::fetch && fetches.exists() ? fetches : data; }
  bool has_requests() const { return !data.pending().empty() || !fetches.pending().empty(); }

  const HartRegisters& registers() const { return registers_; }
  void set_registers(const HartRegisters& registers);
  void set_pmp(const check::PmpRegisters& pmp) const;
  void strobe_fence(const check::Fence& fence, bool during_walk) const;
  void end_strobe() const;
  bool is_busy();
  /// It drops all requests, and all that memory owes.
  void reset();

 private:
  struct Pins {
    const ClockedDesign& design;
    // clang-format off
    MMUSIM_PIN(busy_o) MMUSIM_PIN(satp_i) MMUSIM_PIN(sum_i) MMUSIM_PIN(mxr_i) MMUSIM_PIN(vsatp_i) MMUSIM_PIN(hgatp_i)
    MMUSIM_PIN(vs_sum_i) MMUSIM_PIN(vs_mxr_i) MMUSIM_PIN(mprv_i) MMUSIM_PIN(mpp_i) MMUSIM_PIN(pmpcfg_i)
    MMUSIM_PIN(pmpaddr_i) MMUSIM_PIN(fence_i) MMUSIM_PIN(walk_fence_i) MMUSIM_PIN(fence_by_vaddr_i)
    MMUSIM_PIN(fence_vaddr_i) MMUSIM_PIN(fence_by_asid_i) MMUSIM_PIN(fence_asid_i) MMUSIM_PIN(fence_vvma_i)
    MMUSIM_PIN(fence_gvma_i) MMUSIM_PIN(fence_by_vmid_i) MMUSIM_PIN(fence_vmid_i)
    // clang-format on
  };

  Pins pins_{design};
  HartRegisters registers_;
};

}  // namespace mmusim::cosim
