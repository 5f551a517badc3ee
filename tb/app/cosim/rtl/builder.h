// Turns Verilog into a model that can be loaded, with Verilator and the C++ compiler, and caches it.
#pragma once

#include <cosim/rtl/ports.h>
#include <cosim/shim/rtl_api.h>
#include <host/process.h>

namespace mmusim::cosim {

enum class WaveFormat : u8 { none, vcd, fst };

/// One of our modules, and its parameters as Verilog spells them.
struct OwnModule {
  std::string top;
  std::vector<std::pair<std::string, std::string>> parameters;
};

/// A user's own design. With no `top`, ours.
struct RtlSource {
  std::string top;
  host::Words files;
  host::Words options;  ///< For Verilator.
  bool has_assertions = true;
  bool measures_coverage = false;  ///< Of its lines and toggles.

  bool is_own() const { return top.empty(); }
};

struct RtlModel {
  VerilatedDesign* (*make)(u64 seed);
  Ports ports;                      ///< Unknown for the design that is built in.
  bool takes_whole_cycles = false;  ///< It is inside shim/whole_cycle_tlb.sv.
};

/// A user's design is given those parameters of `own` that it declares. `check` sees the ports before anything is
/// compiled, and may throw. Verilator's errors are InputErrors, and its warnings go to a log.
RtlModel build_rtl(const RtlSource& source, const OwnModule& own, WaveFormat wave,
                   const std::function<void(const Ports&)>& check);

/// Writes the sources of our modules into `folder`, and returns their names.
host::Words write_own_rtl(const std::string& folder);
std::string hash_of_own_rtl();

}  // namespace mmusim::cosim
