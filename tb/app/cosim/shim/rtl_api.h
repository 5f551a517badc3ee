// The boundary between mmusim and a Verilated design, which may be in a library built later.
#pragma once

#include <cstdint>

// The ports that co-simulation knows, as X(name). docs/rtl.md and docs/rtl-mmu.md describe them.
// clang-format off
#define MMUSIM_CLOCK_PORTS(X) X(clk_i) X(rst_ni) X(busy_o)
#define MMUSIM_TLB_PORTS(X) \
  X(lookup_i) X(probe_i) X(lookup_vpn_i) X(lookup_asid_i) X(lookup_done_o) \
  X(hit_o) X(hit_index_o) X(hit_ppn_o) X(hit_flags_o) X(hit_size_o) \
  X(write_i) X(update_i) X(fill_i) X(fill_ready_o) X(victim_o) \
  X(entry_valid_i) X(entry_vpn_i) X(entry_asid_i) X(entry_ppn_i) X(entry_flags_i) X(entry_size_i) \
  X(index_i) X(read_valid_o) X(read_vpn_o) X(read_asid_o) X(read_ppn_o) X(read_flags_o) X(read_size_o) \
  X(flush_i) X(flush_ready_o) X(flush_by_vpn_i) X(flush_by_asid_i) X(flush_vpn_i) X(flush_asid_i) \
  X(set_wired_i) X(wired_i) X(seed_i)
#define MMUSIM_MMU_PORTS(X) \
  X(req_valid_i) X(req_vaddr_i) X(req_store_i) X(req_fetch_i) X(req_user_i) \
  X(resp_valid_o) X(resp_fault_o) X(resp_paddr_o) X(satp_i) X(sum_i) X(mxr_i) \
  X(fence_i) X(walk_fence_i) X(fence_by_vaddr_i) X(fence_vaddr_i) X(fence_by_asid_i) X(fence_asid_i) \
  X(mem_valid_o) X(mem_ready_i) X(mem_addr_o) X(mem_rvalid_i) X(mem_rdata_i) \
  X(mem_write_o) X(mem_wdata_o) X(mem_expected_o)
#define MMUSIM_RTL_PORTS(X) MMUSIM_CLOCK_PORTS(X) MMUSIM_TLB_PORTS(X) MMUSIM_MMU_PORTS(X)
// clang-format on

namespace mmusim::cosim {

class VerilatedDesign {
 public:
  struct Signal {
    void* data = nullptr;  ///< Null if the design has no such port.
    unsigned bytes = 0;
  };

  virtual ~VerilatedDesign() = default;
  virtual Signal signal(const char* name) = 0;
  /// Throws a std::runtime_error if the design stops, finishes or fails an assertion.
  virtual void evaluate() = 0;
  /// From now on, no instance of the design prints anything.
  virtual void silence() = 0;
  /// Only in a model that was built for waveforms. These throw a std::runtime_error that ends with the cause, after
  /// which none of them may be called.
  virtual void open_wave(const char* path) = 0;
  virtual void dump(std::uint64_t time) = 0;
  virtual void close_wave() = 0;
};

}  // namespace mmusim::cosim

extern "C" __attribute__((visibility("default"))) mmusim::cosim::VerilatedDesign* mmusim_make_verilated_design();
