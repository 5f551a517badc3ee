// A hart as a CPU's source of instructions, and the trap handler that goes with it. A hart takes its own traps, so the
// CPU hears only that it waits or has stopped.
#pragma once

#include <mmusim/check/request.h>
#include <mmusim/hw/board/clint.h>
#include <mmusim/hw/board/htif.h>
#include <mmusim/hw/cpu.h>
#include <mmusim/hw/memory/ram.h>
#include <mmusim/paging/walk.h>
#include <mmusim/regs/register_map.h>
#include <mmusim/riscv/hart.h>

namespace mmusim {

/// What all harts of a machine have between them.
struct HartBoard {
  BoardWires& wires;
  Clint& clint;
  Ram& ram;
  PhysicalAddress ram_base;
  CpuMonitor& monitor;
  u64 instructions_left = ~u64{0};
  bool lists_operations = false;
  CoreId latest{};  ///< The one that last ran.
  riscv::DecodedPages decoded{};
  std::optional<Htif> htif{};
  u64 translations = 0;
  /// If there is one, it is asked after each `event::HartTranslated` of a hit. See `Surroundings::Page::stands`.
  std::function<bool(const check::Request&, PhysicalAddress)> answer_stands{};
};

/// To the CPU's monitor and listeners, each pair of a mode and an ASID is a process.
struct HartContext {
  riscv::Mode mode;
  Asid asid;

  ProcessId as_process() const { return ProcessId{u32{raw(asid)} << 2 | raw(mode)}; }
  static HartContext of(ProcessId process) {
    return {static_cast<riscv::Mode>(raw(process) & 3), static_cast<Asid>(raw(process) >> 2)};
  }
};

class HartSource final : public InstructionSource, private riscv::Surroundings {
 public:
  /// `bus` takes the data of accesses to devices, and `mmu_registers` leads straight to the MMU's.
  HartSource(Cpu& cpu, const riscv::HartConfig& config, HartBoard& board, Initiator& bus, Initiator& mmu_registers);

  /// Once all listeners are there. The hart starts in machine mode.
  riscv::Hart& power_on(u64 pc);
  const riscv::Hart& hart() const { return *hart_; }
  /// Whether PMP lets the walker make this step.
  bool permits(const Step& step) const;
  static std::unique_ptr<TrapHandler> make_trap_handler(Cpu& cpu);

  Span<const Arrival> arrivals() const override { return {}; }
  Program& program_of(ProcessId /*process*/) override { return program_; }
  bool advance(Program& program, Trap& frame) override;

 private:
  class Traps;
  /// Unwinds an instruction when the run has reached its limit.
  struct Stopped {};

  /// Interrupts are looked for, and other cores may have their turn, after this many instructions at most.
  static constexpr u64 slice = 256;

  Page foresee(const Access& access) override;
  void settle(Batch& foreseen, const Access& like) override;
  std::array<Answer, 2> perform(Batch& single, const Access& like) override;
  u32 guess_code(const Access& access) override;
  u8* ram_at(PhysicalAddress address) override;
  bool access_device(PhysicalAddress address, Span<u8> bytes, bool is_store) override;
  void change_translation(riscv::Mode mode, const riscv::TranslationControls& controls) override;
  void set_supervisor_timer(std::optional<u64> time) override;
  void fence(const Invalidation& which) override;
  void note_trap(const riscv::TakenTrap& trap) override;
  void note_mark(u64 number) override;
  riscv::LiveValues live_values() override;

  void run(Batch& batch, const Access& like, bool keeps_answers);
  check::Request request_for(const Access& access) const;
  void report_translation(const Access& access, std::optional<PhysicalAddress> physical) const;
  void set_register(MmuRegister offset, u64 value);
  void reset_mmu();
  void set_control(PermissionControls controls, bool sets_usage);
  Timeline time() { return {state_.clock, state_.ahead, &state_.breakdown}; }
  HartWires& wires() const { return board_.wires.harts[config_.id]; }
  bool has_cause_to_wake() const;

  Cpu& cpu_;
  CpuState& state_;
  riscv::HartConfig config_;
  HartBoard& board_;
  Initiator& bus_;
  Initiator& mmu_registers_;
  ProgramImage image_;
  Program program_;
  std::function<u64(PhysicalAddress)> read_entry_;
  std::optional<riscv::Hart> hart_;
  HartContext context_{riscv::Mode::machine, {}};
  riscv::Satp satp_;
  PermissionControls controls_;
  bool sets_usage_ = config_.sets_usage;
  u64 retired_at_last_trap_ = 0;
  unsigned traps_in_a_row_ = 0;
};

}  // namespace mmusim
