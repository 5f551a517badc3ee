// Drives a Verilated MMU's pins, a cycle at a time.
#pragma once

#include <cosim/rtl/clocked_design.h>

#include <mmusim/riscv/paging_rules.h>

namespace mmusim::cosim {

struct MemoryRequest {
  PhysicalAddress address;
  std::optional<u64> written;
  std::optional<u64> expected;  ///< Makes the write a compare-and-swap.
};

/// Whatever an input does not need to hold, it is given junk. Any call that evaluates the design throws a
/// std::runtime_error if that stops.
class MmuDevice {
 public:
  struct Outputs {
    bool answers = false;
    std::optional<PhysicalAddress> physical;  ///< Nothing for a fault.
    std::optional<MemoryRequest> memory;
  };

  /// Resets the design.
  MmuDevice(const RtlModel& model, WaveRequest wave) : design_(model, std::move(wave)) { design_.reset(); }

  /// Sets satp, SUM and MXR. False if they were so already.
  bool set_state(const riscv::Request& request) const;
  void set_request(const Access* access) const;
  /// For the next cycle alone.
  void strobe_fence(const Invalidation& which, bool during_walk);
  bool is_busy();

  /// One cycle, in which memory may be ready, and may answer.
  Outputs step(bool is_ready, std::optional<u64> reply);

  u64 cycle() const { return design_.cycle(); }
  void keep_wave() { design_.keep_wave(); }
  void silence() { design_.silence(); }

 private:
  struct Pins {
    const ClockedDesign& design;
    MMUSIM_PIN(busy_o)
    MMUSIM_MMU_PORTS(MMUSIM_PIN)
  };

  ClockedDesign design_;
  Pins pins_{design_};
};

}  // namespace mmusim::cosim
