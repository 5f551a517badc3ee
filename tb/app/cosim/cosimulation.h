// A Verilog TLB or MMU under its checker, to be put in a machine or under stress.
#pragma once

#include <cosim/rtl/clocked_design.h>
#include <cosim/tlb/habits.h>

#include <mmusim/check/findings.h>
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
  bool keeps_going = false;
  check::Waivers waivers;
  std::vector<std::string> skipped_scenarios;
  std::function<void(std::string_view)> log;  ///< Takes each line of the log, if one is wanted.

  bool has_extension(const std::string& name) const {
    return std::count(extensions.begin(), extensions.end(), name) > 0;
  }

  /// The first core's waveform has the name that was asked for, and core 2's is as in `wave.core2.fst`.
  WaveRequest wave_of(std::size_t core) const {
    if (core == 0 || wave.path.empty()) return wave;
    host::fs::path path(wave.path);
    path.replace_extension("core" + std::to_string(core) + path.extension().string());
    return {path.string(), wave.first, wave.last};
  }
};

struct BrokenRule {
  struct Case {
    std::string report;  ///< Of `operations`, if the design ran alone. Empty where the Mismatch has told it.
    u64 cycle = 0;
    std::size_t core = 0;
    std::vector<std::string> operations{};  ///< A few that bring it about from reset, if such could be found.
  };

  std::string rule;
  u64 count = 1;
  std::vector<Case> cases;  ///< The first time, and for a broad rule the first in each other way.
};

/// Whatever drives the design throws a Mismatch when that goes wrong, unless the run keeps going. It reads the
/// options' seed only once it runs, so that one design can be built for many seeds.
class Cosimulation {
 public:
  virtual ~Cosimulation() = default;

  /// Puts the design in the machine. This object must outlive that.
  virtual void install(MachineConfig& machine) = 0;
  /// After the machine has run, with its result.
  virtual void conclude(Json& result) = 0;
  virtual void stress(u64 cycles) = 0;
  /// Performs the operations in a text or a file, which only an MMU does.
  virtual void replay(const std::string& /*given*/) {}

  // Once it has run, or gone wrong.

  /// A copy for each core.
  virtual std::vector<ClockedDesign*> designs() = 0;
  /// The `cosim` member of a result, but for its findings.
  virtual Json describe() const = 0;
  virtual std::vector<std::string> warnings() const { return {}; }
  virtual bool has_failed() const = 0;
  /// This shrinks them, after which no copy of the design prints anything.
  virtual std::vector<BrokenRule> findings() = 0;

  /// Throws an Error if a waveform cannot be written.
  void keep_waves() {
    for (ClockedDesign* const design : designs()) design->keep_wave();
  }
};

/// Adds the counts of the next core's copy of the design to a result's `cosim`. With several, it lists them too.
inline void add_copy(Json& cosim, const Json& counts, std::size_t copies) {
  for (const auto& [name, count] : counts.items()) {
    if (count.is_number()) cosim[name] = cosim[name].get<u64>() + count.get<u64>();
  }
  for (const auto& [bin, count] : counts["coverage"].items())
    cosim["coverage"][bin] = cosim["coverage"].value(bin, u64{0}) + count.get<u64>();
  if (copies > 1) cosim["cores"].push_back({{"compared", counts["compared"]}, {"mismatches", counts["mismatches"]}});
}

/// The first keeps its cycle.
inline void add_note(Json& cosim, const std::string& name, const Json& note) {
  Json& known = cosim["notes"][name];
  if (known.is_null()) {
    known = note;
  } else {
    known["count"] = known["count"].get<u64>() + note["count"].get<u64>();
  }
}

// These build the design, say how its ports are bound, and set the keys that follow from those.

std::unique_ptr<Cosimulation> cosimulate_tlb(const CosimOptions& options, Settings& settings);
std::unique_ptr<Cosimulation> cosimulate_mmu(const CosimOptions& options, Settings& settings);

}  // namespace mmusim::cosim
