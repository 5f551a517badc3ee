#include <cosim/rtl/synthesis.h>
#include <host/cache.h>

#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

std::string script_for(const OwnModule& module) {
  std::string script = "hierarchy -top " + module.top;
  for (const auto& [name, value] : module.parameters) script += fmt::format(" -chparam {} {}", name, value);
  return script +
         "; proc; flatten; opt -fast; wreduce; alumacc; memory -nordff; opt -full; techmap; opt -fast; dffunmap"
         "; abc -g cmos2 -script +strash;balance;rewrite;balance;map; opt_clean"
         "; tee -q -o cells stat -json; tee -q -o depth ltp -noff";
}

struct Cells {
  u64 flip_flops = 0;
  u64 inverters = 0;
  u64 two_input = 0;
};

[[noreturn]] void refuse_report(const std::string& problem) {
  throw Error(fmt::format("Yosys's report is not understood: {}. Try a version from 0.23 to 0.69.", problem));
}

/// From `stat -json`. A cell of any other type would be left out of the area, so it is an error.
Cells count_cells(const std::string& report) {
  const Json statistics = Json::parse(report, nullptr, false);
  const Json* const by_type = find_path(statistics, "design.num_cells_by_type");
  if (by_type == nullptr || !by_type->is_object() || by_type->empty()) refuse_report("it counts no cells");
  Cells cells;
  for (const auto& [type, count] : by_type->items()) {
    if (!count.is_number_unsigned()) refuse_report("the count of " + type + " is not a number");
    if (type == "$_DFF_P_") {
      cells.flip_flops += count.get<u64>();
    } else if (type == "$_NOT_") {
      cells.inverters += count.get<u64>();
    } else if (type == "$_NAND_" || type == "$_NOR_") {
      cells.two_input += count.get<u64>();
    } else if (type != "$scopeinfo") {  // That is only a note of where a flattened module was.
      refuse_report("it has cells of type " + type);
    }
  }
  return cells;
}

/// From `ltp`, which has no JSON.
u64 logic_depth(const std::string& report) {
  constexpr std::string_view label = "(length=";
  const std::size_t at = report.find(label);
  const std::string rest = at == std::string::npos ? "" : report.substr(at + label.size());
  const auto depth = parse_digits(rest.substr(0, rest.find(')')), 10);
  if (!depth) refuse_report("it gives no longest path");
  return *depth;
}

Json figures_in(const host::fs::path& folder) {
  const auto [flip_flops, inverters, two_input] = count_cells(host::read_file(folder / "cells"));
  // A gate equivalent is a two-input NAND: four transistors. An inverter has two, and a flip-flop about 24.
  return {{"flip_flops", flip_flops},
          {"gates", two_input + inverters},
          {"gate_equivalents", two_input + divide_up(inverters, 2) + 6 * flip_flops},
          {"logic_depth", logic_depth(host::read_file(folder / "depth"))}};
}

}  // namespace

Json synthesise(const OwnModule& module) {
  host::require_program("yosys", "yosys");
  const std::string script = script_for(module);
  const std::string key = host::hash_of({host::identity_of_program({"yosys", "-V"}), hash_of_own_rtl(), script});
  const host::fs::path folder = host::cached("synth-" + key, [&](const host::fs::path& into) {
    fmt::print(stderr, "mmusim: synthesising {} with Yosys; the result will be cached\n", module.top);
    const std::string reading = "read_verilog -defer -sv " + join(write_own_rtl(into), " ") + "; ";
    const host::Finished result = host::run(host::launch_in(into, {"yosys", "-q", "-p", reading + script}));
    if (result.status != 0) throw Error("Yosys failed:\n" + result.output + result.errors);
    figures_in(into);  // A report that was cut short must not be kept.
  });
  return figures_in(folder);
}

}  // namespace mmusim::cosim
