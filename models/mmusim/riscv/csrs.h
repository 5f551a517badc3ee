// A hart's control and status registers, and what traps do to them, by version 1.12 of the privileged specification.
#pragma once

#include <mmusim/riscv/pmp.h>
#include <mmusim/riscv/satp.h>

namespace mmusim::riscv {

struct HartConfig {
  u64 id = 0;
  // The depths of table that satp takes, besides none.
  unsigned least_levels = 3;
  unsigned most_levels = 4;
  unsigned asid_bits = 16;
  bool svpbmt = false;
  bool sets_usage = true;       ///< Hardware sets A and D, at reset.
  bool usage_is_fixed = false;  ///< Otherwise menvcfg.ADUE changes that.
};

/// The fields of mstatus.
struct Status {
  static constexpr u64 floats = bit(13) | bit(14);
  static constexpr u64 modifies_privilege = bit(17);
  static constexpr u64 sum = bit(18);
  static constexpr u64 mxr = bit(19);
  static constexpr u64 traps_paging = bit(20);
  static constexpr u64 traps_wfi = bit(21);
  static constexpr u64 traps_sret = bit(22);
};

/// What the counters and mip show, which only the hart's surroundings know.
struct LiveValues {
  u64 cycles = 0;
  u64 time = 0;
  u64 retired = 0;  ///< Before the instruction at hand.
  u64 lines = 0;    ///< The interrupts that devices are raising.
};

/// There are no event counters, and no debug triggers.
class Csrs {
 public:
  explicit Csrs(const HartConfig& config);

  const HartConfig& config() const { return config_; }

  /// Whether this mode may do so. The register need not exist.
  bool permits(unsigned number, bool writes) const;
  static bool is_live(unsigned number);
  /// Nothing if there is no such register.
  std::optional<u64> read(unsigned number, const LiveValues& live) const;
  void write(unsigned number, u64 value, const LiveValues& live);

  /// Returns the handler's address.
  u64 enter(const TakenTrap& trap);
  /// Returns where to go on.
  u64 return_from(Mode handler);
  /// The cause of the interrupt that is to be taken now, or zero.
  u64 interrupt_to_take(u64 lines) const;
  /// Those that end a WFI, and that are not among the lines.
  u64 enabled_interrupts() const { return enabled_; }
  u64 raised_by_software() const { return raised_; }

  /// For what machine mode may always do, and supervisor mode unless this bit of mstatus is set.
  bool lets_supervisor(u64 trap_bit) const {
    return mode == Mode::machine || (mode == Mode::supervisor && (status_ & trap_bit) == 0);
  }
  Mode data_mode() const { return (status_ & Status::modifies_privilege) != 0 ? previous_mode(Mode::machine) : mode; }
  PermissionControls controls() const { return {(status_ & Status::sum) != 0, (status_ & Status::mxr) != 0}; }

  bool sets_usage() const;
  /// The time from which Sstc raises the supervisor's timer interrupt, if it is on.
  std::optional<u64> supervisor_timer() const;

  bool has_floats() const { return (status_ & Status::floats) != 0; }
  void note_float_change() { status_ |= Status::floats; }
  void accrue(u64 flags) {
    float_flags_ |= flags;
    if (flags != 0) note_float_change();
  }

  Mode mode = Mode::machine;
  Satp satp;
  Pmp pmp;
  u64 rounding_mode = 0;

 private:
  /// The registers that supervisor and machine mode each have.
  struct Handler {
    u64 vector = 0;
    u64 counters = 0;
    u64 environment = 0;
    u64 scratch = 0;
    u64 pc = 0;
    u64 cause = 0;
    u64 value = 0;
  };

  struct Field {
    u64 Handler::*member;
    u64 writable;
  };

  static std::optional<Field> field_of_handler(unsigned number);
  static std::size_t index_of(Mode handler) { return handler == Mode::machine ? 1 : 0; }
  u64 status() const;
  void set_status(u64 value, u64 writable);
  void set_satp(u64 value);
  void set_machine_environment(u64 value);
  void set_raised(u64 value);
  const Handler& machine() const { return handlers_[index_of(Mode::machine)]; }
  Mode previous_mode(Mode handler) const;
  void set_previous_mode(Mode handler, Mode previous);

  HartConfig config_;
  u64 status_ = 0;
  u64 float_flags_ = 0;
  u64 enabled_ = 0;
  u64 raised_ = 0;
  u64 delegated_exceptions_ = 0;
  u64 delegated_interrupts_ = 0;
  u64 time_compared_ = ~u64{0};
  u64 cycle_offset_ = 0;
  u64 retired_offset_ = 0;
  std::array<Handler, 2> handlers_;
};

}  // namespace mmusim::riscv
