// What is known of an MMU design: what the machine asks of it, and what its ports show.
#pragma once

#include <cosim/rtl/builder.h>

#include <mmusim/check/tables.h>
#include <mmusim/platform/settings.h>

namespace mmusim::cosim {

struct MmuShape {
  unsigned levels = 4;
  check::Features features;
  unsigned entries = 64;  ///< Of its first level.
  unsigned asid_bits = 8;
  unsigned vaddr_port_bits = 64;
  bool updates_atomically = false;

  // Causes.
  bool hears_errors = false;
  unsigned pmp_entries = 0;
  bool data_has_machine_mode = false;
  bool fetches_have_machine_mode = false;
  bool has_mprv = false;

  // Several things at once.
  bool takes_walk_fences = false;
  bool has_fetch_port = false;
  bool is_pipelined = false;
  bool aborts_data = false;
  bool aborts_fetches = false;
  bool tags_memory = false;

  // Two stages.
  unsigned host_levels = 0;  ///< With none, it has one stage.
  unsigned vmid_bits = 0;
  bool takes_hlvx = false;

  /// Throws an InputError unless the machine has one of RISC-V's formats and ways of keeping A and D.
  static MmuShape of(const Settings& settings);

  unsigned address_bits() const { return features.span_of(levels).shift(); }
  bool sees_upper_bits() const { return !features.is_rv32 && vaddr_port_bits > address_bits(); }
  bool has_narrow_memory() const { return features.physical_bits < (features.is_rv32 ? 34 : 56); }
  /// Whether an entry may change between the design's read of it and its next step.
  bool can_be_raced() const { return features.usage != check::UsageScheme::update || updates_atomically; }
  bool has_two_stages() const { return host_levels > 0; }
  bool overlaps_requests() const { return has_fetch_port || is_pipelined; }
  bool can_abort(bool fetches) const { return fetches && has_fetch_port ? aborts_fetches : aborts_data; }
  bool has_machine_mode(AccessKind kind) const {
    return kind == AccessKind::fetch && has_fetch_port ? fetches_have_machine_mode : data_has_machine_mode;
  }
};

/// Our own MMU, for this machine.
OwnModule own_mmu(const Settings& settings, const MmuShape& shape);

}  // namespace mmusim::cosim
