// The port on which an MMU reads and writes its tables, and the answers that are owed to it.
#pragma once

#include <cosim/rtl/clocked_design.h>

#include <mmusim/check/tables.h>

namespace mmusim::cosim {

struct MemoryRequest {
  PhysicalAddress address;
  std::optional<u64> written;
  std::optional<u64> expected;  ///< Makes the write a compare-and-swap.
  u64 tag = 0;
};

class MemoryPort {
 public:
  struct Outputs {
    std::optional<MemoryRequest> taken;
    bool has_changed_address = false;  ///< Of a request that was waiting to be taken.
  };

  explicit MemoryPort(const ClockedDesign& design) : design_(design) {}

  bool has_room() const { return owed_.size() < (pins_.mem_tag_o.exists() ? most_outstanding : 1); }
  std::size_t owed() const { return owed_.size(); }

  /// For the next cycle, in which it gives the answer that has been due longest.
  void drive(bool is_ready);
  Outputs outputs();
  /// It will answer in that cycle or as soon after as it can.
  void owe(check::Word word, u64 tag, u64 cycle);
  void drop_all();

 private:
  static constexpr std::size_t most_outstanding = 8;

  struct Reply {
    check::Word word;
    u64 tag;
    u64 cycle;
  };
  struct Pins {
    const ClockedDesign& design;
    // clang-format off
    MMUSIM_PIN(mem_valid_o) MMUSIM_PIN(mem_ready_i) MMUSIM_PIN(mem_addr_o) MMUSIM_PIN(mem_write_o)
    MMUSIM_PIN(mem_wdata_o) MMUSIM_PIN(mem_expected_o) MMUSIM_PIN(mem_tag_o)
    MMUSIM_PIN(mem_rvalid_i) MMUSIM_PIN(mem_rdata_i) MMUSIM_PIN(mem_error_i) MMUSIM_PIN(mem_rtag_i)
    // clang-format on
  };

  const ClockedDesign& design_;
  Pins pins_{design_};
  std::vector<Reply> owed_;  ///< By cycle.
  std::optional<u64> waiting_address_;
};

}  // namespace mmusim::cosim
