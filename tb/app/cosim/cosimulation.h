// A Verilog TLB or MMU under its checker, to be put in a machine or under stress.
#pragma once

#include <cosim/rtl/clocked_design.h>
#include <cosim/tlb/habits.h>

#include <mmusim/platform/machine_config.h>
#include <mmusim/platform/settings.h>

namespace mmusim::cosim {

struct CosimOptions {
  RtlSource source;
  WaveRequest wave;
  u64 seed = 1;
  bool boots = false;       ///< In a machine whose CPU is a hart.
  bool runs_alone = false;  ///< Under stress, with no machine around it.

  // For a TLB.
  TlbLevel level = TlbLevel::first;
  bool is_lockstep = true;
  TlbHabits habits;

  // For an MMU.
  std::vector<std::string> extensions;
  unsigned physical_bits = 56;

  /// The first core's waveform has the name that was asked for, and core 2's is as in `wave.core2.fst`.
  WaveRequest wave_of(std::size_t core) const {
    if (core == 0 || wave.path.empty()) return wave;
    host::fs::path path(wave.path);
    path.replace_extension("core" + std::to_string(core) + path.extension().string());
    return {path.string(), wave.first, wave.last};
  }
};

/// Whatever drives the design throws a Mismatch when that goes wrong.
class Cosimulation {
 public:
  virtual ~Cosimulation() = default;

  /// Puts the design in the machine. This object must outlive that.
  virtual void install(MachineConfig& machine) = 0;
  /// After the machine has run, with its result.
  virtual void conclude(Json& result) = 0;
  virtual void stress(u64 cycles) = 0;
  /// Performs what `shrink` has given, which only an MMU does.
  virtual void replay(const std::string& /*operations*/) {}
  /// Once the design has run, or gone wrong. Throws an Error if a waveform cannot be written.
  virtual void keep_waves() = 0;

  /// The `cosim` member of a result.
  virtual Json describe() const = 0;
  virtual std::vector<std::string> warnings() const { return {}; }
  /// The RTL's cycle, if it has gone wrong.
  virtual std::optional<u64> failed_at() const = 0;
  /// After a mismatch, and last of all: a few operations that bring it about from reset, if such can be found.
  virtual std::vector<std::string> shrink() { return {}; }
};

/// Adds the counts of the next core's copy of the design to a result's `cosim`. With several, it lists them too.
inline void add_copy(Json& cosim, const Json& counts, bool has_failed, std::size_t copies) {
  for (const auto& [name, count] : counts.items()) {
    if (count.is_number()) cosim[name] = cosim[name].get<u64>() + count.get<u64>();
  }
  for (const auto& [bin, count] : counts["coverage"].items())
    cosim["coverage"][bin] = cosim["coverage"].value(bin, u64{0}) + count.get<u64>();
  if (copies > 1) cosim["cores"].push_back({{"compared", counts["compared"]}, {"mismatches", has_failed ? 1 : 0}});
}

// These build the design, say how its ports are bound, and set the keys that follow from those.

std::unique_ptr<Cosimulation> cosimulate_tlb(const CosimOptions& options, Settings& settings);
std::unique_ptr<Cosimulation> cosimulate_mmu(const CosimOptions& options, Settings& settings);

}  // namespace mmusim::cosim
