// The Verilated MMU in a machine. It reads and writes the tables in RAM, and its cycles are the machine's.
#pragma once

#include <cosim/mmu/harness.h>
#include <cosim/mmu/operations.h>

#include <mmusim/hw/mmu/external_mmu.h>
#include <mmusim/hw/mmu/state.h>
#include <mmusim/regs/initiator.h>

namespace mmusim::cosim {

class RtlMmu final : private Surroundings {
 public:
  RtlMmu(MmuDevice& device, const MmuShape& shape, Verdicts& verdicts, std::size_t core);

  /// For `MmuConfig::make_external`. This object must outlive what it returns.
  std::unique_ptr<ExternalMmu> attach(const MmuState& state, Initiator& memory);

  MmuHarness& harness() { return harness_; }

 private:
  class Socket;

  ExternalMmu::Answer translate(const Access& access, Timeline& time);
  void fence(const check::Fence& fence, Timeline& time);
  void begin(Timeline& time);
  check::Space space() const;
  /// The machine keeps a VMID above the ASID.
  Asid asid_in(Asid tag) const { return static_cast<Asid>(raw(tag) & low_bits(shape_.asid_bits)); }
  Asid vmid_in(Asid tag) const { return static_cast<Asid>(raw(tag) >> shape_.asid_bits); }

  check::Word peek(PhysicalAddress entry) override;
  bool can_write(PhysicalAddress entry) override { return is_permitted(entry, Step::Kind::update); }
  bool is_ready() override { return true; }
  u64 serve(PhysicalAddress entry, std::optional<u64> written) override;
  void pass_cycle() override;
  check::Operations story() override;
  bool is_permitted(PhysicalAddress entry, Step::Kind kind) const;

  const MmuShape& shape_;
  MmuHarness harness_;
  OperationLog log_;
  const MmuState* state_ = nullptr;
  Initiator* memory_ = nullptr;
  Timeline* time_ = nullptr;
  std::optional<check::Request> asked_;
  u64 cycles_paid_ = 0;  ///< Those that the bus has added to the machine's time, and the design has yet to wait.
  u64 cycles_owed_ = 0;  ///< The same, but at least one, since an out-of-order core adds memory's time later.
  u32 own_cycles_ = 0;   ///< Those in which it has not waited for memory.
};

}  // namespace mmusim::cosim
