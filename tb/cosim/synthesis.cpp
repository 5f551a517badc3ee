#include <cosim/builder.h>
#include <cosim/synthesis.h>
#include <host/cache.h>

#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>

#include <fmt/core.h>

namespace mmusim::cosim {
namespace {

std::string script_for(const RtlParameters& parameters) {
  std::string script = "hierarchy -top mmusim_tlb";
  for (const auto& [name, value] : parameters.verilog()) script += fmt::format(" -chparam {} {}", name, value);
  return script +
         "; proc; flatten; opt -fast; wreduce; alumacc; memory -nordff; opt -full; techmap; opt -fast; dffunmap"
         "; abc -g cmos2 -script +strash;balance;rewrite;balance;map; opt_clean"
         "; tee -q -o cells stat; tee -q -o depth ltp -noff";
}

/// The number that follows `label` in one of Yosys's reports, or zero.
u64 number_after(const std::string& report, const std::string& label) {
  const std::size_t at = report.find(label);
  return at == std::string::npos ? 0 : std::stoull(report.substr(at + label.size()));
}

}  // namespace

Json synthesise(const RtlParameters& parameters) {
  host::require_program("yosys", "yosys");
  const std::string script = script_for(parameters);
  const std::string key = host::hash_of({host::identity_of_program("yosys"), hash_of_own_rtl(), script});
  const host::fs::path folder = host::cached("synth-" + key, [&](const host::fs::path& into) {
    std::fputs(
        fmt::format("mmusim: synthesising {} entries with Yosys; the result will be cached\n", parameters.array.entries)
            .c_str(),
        stderr);
    const std::string reading = "read_verilog -defer -sv " + join(write_own_rtl(into), " ") + "; ";
    const host::Finished result = host::run(host::Launch{{"yosys", "-q", "-p", reading + script}, {}, into});
    if (result.status != 0) throw Error("Yosys failed:\n" + result.output + result.errors);
  });

  const std::string cells = host::read_file(folder / "cells");
  const u64 flip_flops = number_after(cells, "$_DFF_P_");
  const u64 inverters = number_after(cells, "$_NOT_");
  const u64 two_input = number_after(cells, "$_NAND_") + number_after(cells, "$_NOR_");
  // A gate equivalent is a two-input NAND: four transistors. An inverter has two, and a flip-flop about 24.
  return {{"flip_flops", flip_flops},
          {"gates", two_input + inverters},
          {"gate_equivalents", two_input + divide_up(inverters, 2) + 6 * flip_flops},
          {"logic_depth", number_after(host::read_file(folder / "depth"), "(length=")}};
}

}  // namespace mmusim::cosim
