#include <cosim/tlb/design.h>
#include <cosim/tlb/device.h>

#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

constexpr std::string_view asid_ports = "lookup_asid_i entry_asid_i flush_asid_i";

void require_fit(const PortBinding& binding, const CosimOptions& options, Settings& settings) {
  const MachineConfig machine = settings.build();
  const TlbParameters parameters = TlbParameters::of(machine, options.level);
  const std::string level = tlb_level_names.at(raw(options.level));
  binding.require_complete();
  binding.require_width("lookup_vpn_i entry_vpn_i flush_vpn_i", parameters.vpn_bits, "set a narrower paging.format");
  binding.require_width("entry_size_i hit_size_o", ceil_log2(floor_log2(parameters.sizes) + 1),
                        "set a narrower paging.format");
  binding.require_width("index_i", ceil_log2(parameters.array.entries), "lower " + level + ".entries");
  binding.require_width("wired_i", ceil_log2(parameters.array.entries + 1), "lower " + level + ".entries");
  if (settings.is_given("tlb.asid_bits"))
    binding.require_width(asid_ports, parameters.asid_bits, "lower tlb.asid_bits");
  if (options.runs_alone) return;
  const unsigned shift = parameters.page_size.shift();
  const unsigned ppn_bits = binding.narrowest("entry_ppn_i hit_ppn_o", parameters.ppn_bits);
  if (ppn_bits < parameters.ppn_bits) settings.limit_automatic_memory(bit(ppn_bits + shift) / 4);
  const u64 frames_and_kernel = (machine.ram_base.value >> shift) + settings.build().os.frames + 4;
  binding.require_width("entry_ppn_i hit_ppn_o", ceil_log2(frames_and_kernel), "lower os.frames");
}

/// Stress uses all the ASID bits that the design has, and a machine no more than it has.
void learn_from_ports(TlbDesign& design, const PortBinding& binding, const CosimOptions& options, Settings& settings) {
  const Ports& ports = design.model.ports;
  TlbParameters& parameters = design.parameters;
  const bool has_asids = ports.count("lookup_asid_i") != 0;
  if (!settings.is_given("tlb.asid_bits")) {
    parameters.asid_bits =
        has_asids ? binding.narrowest(asid_ports, options.runs_alone ? 16 : parameters.asid_bits) : 0;
    if (!options.runs_alone) settings.set("tlb.asid_bits", std::to_string(parameters.asid_bits));
  } else if (!has_asids && parameters.asid_bits > 0) {
    throw InputError("tlb.asid_bits: the design has no port lookup_asid_i. Set it to 0.");
  }
  parameters.ppn_bits = binding.narrowest("entry_ppn_i hit_ppn_o", parameters.ppn_bits);
  design.habits.flags &= static_cast<PageFlags>(low_bits(binding.narrowest("entry_flags_i hit_flags_o", 7)));
  if (ports.count("entry_size_i") == 0) parameters.sizes = 1;
}

u64 sizes_allowed(const TlbHabits& habits, const TlbParameters& parameters) {
  u64 sizes = habits.page_sizes.empty() ? parameters.sizes : 1;
  for (const PageSize size : habits.page_sizes) {
    const u64 named = size.bytes() >> parameters.page_size.shift();
    if (named == 0 || (parameters.sizes & bit(floor_log2(named))) == 0)
      throw InputError(fmt::format("--rtl-page-sizes: paging.format has no pages of {}.", format_size(size.bytes())));
    sizes |= bit(floor_log2(named));
  }
  return sizes;
}

}  // namespace

const PortList& tlb_ports() {
  static const PortList list{
      "clk_i rst_ni busy_o " MMUSIM_TLB_PORTS(MMUSIM_PORT_NAME),
      "clk_i rst_ni lookup_i lookup_vpn_i hit_o hit_ppn_o hit_flags_o fill_i entry_vpn_i entry_ppn_i entry_flags_i "
      "flush_i",
      {{"lookup_asid_i entry_asid_i", "ASIDs"},
       {"entry_asid_i lookup_asid_i", ""},
       {"flush_by_vpn_i flush_vpn_i", "flushing one address"},
       {"flush_by_asid_i flush_asid_i", "flushing one ASID"},
       {"entry_size_i hit_size_o", "huge pages"},
       {"update_i", "updating an entry in place"},
       {"write_i index_i entry_valid_i", "writing by index"},
       {"set_wired_i wired_i write_i", "wired entries"},
       {"wired_i set_wired_i", ""},
       {"read_valid_o index_i read_vpn_o read_asid_o read_ppn_o read_flags_o", "reading by index"}},
      "tlb"};
  return list;
}

TlbDesign build_tlb(const CosimOptions& options, Settings& settings) {
  const RtlSource& source = options.source;
  const MachineConfig machine = settings.build();
  TlbDesign design{
      {}, (source.is_own() ? TlbParameters::of_own : TlbParameters::of)(machine, options.level), options.habits};
  const OwnModule module = design.parameters.module();
  design.parameters.sizes = sizes_allowed(design.habits, design.parameters);
  design.habits.one_at_a_time |= design.habits.fills_after_miss;
#ifdef MMUSIM_HAS_DEFAULT_RTL
  if (source.is_own() && options.wave.path.empty() && !source.measures_coverage &&
      module.parameters == TlbParameters{}.module().parameters) {
    design.model = {mmusim_make_verilated_design, {}, true};
    return design;
  }
#endif
  design.model = build_rtl(source, module, options.wave.format(), [&](const Ports& ports) {
    require_fit({source.top, ports, tlb_ports()}, options, settings);
  });
  if (source.is_own()) return design;

  const PortBinding binding(source.top, design.model.ports, tlb_ports());
  learn_from_ports(design, binding, options, settings);
  fmt::print(stderr, "mmusim: {}  checked:   {} ASID bits, and the flags {}\n", binding.describe(),
             design.parameters.asid_bits, mmusim::describe(design.habits.flags));
  return design;
}

}  // namespace mmusim::cosim
