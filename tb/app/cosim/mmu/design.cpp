#include <cosim/mmu/design.h>
#include <cosim/mmu/port_list.h>

#include <mmusim/hw/board/board_map.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

void require_mmu_fit(const std::string& top, const Ports& ports, const MmuShape& shape, const Settings& settings) {
  const PortList list = mmu_ports(ports, shape);
  const PortBinding binding(top, ports, list);
  if (const std::vector<std::string> near = binding.near_names(); !near.empty())
    throw InputError(fmt::format("{}: {} If not, give it a name that is less like ours.", top, near[0]));
  binding.require_complete();
  const std::string remedy = "set paging.format to the design's";
  const check::Features& features = shape.features;
  binding.require_width("req_vaddr_i fetch_req_vaddr_i fence_vaddr_i", shape.address_bits(), remedy);
  binding.require_width("satp_i vsatp_i hgatp_i mem_rdata_i mem_wdata_o mem_expected_o", 8 * features.entry_bytes(),
                        remedy);
  if (ports.count("req_guest_i") != 0) {
    binding.require_width(features.is_rv32 ? "fence_vaddr_i" : "req_vaddr_i fetch_req_vaddr_i fence_vaddr_i",
                          features.address_bits(check::Stage::second, shape.host_levels),
                          "set host.format to the design's");
  }
  binding.require_width("resp_paddr_o fetch_resp_paddr_o mem_addr_o", 20, "extend it with zeros");
  binding.require_width("resp_cause_o fetch_resp_cause_o", ports.count("req_guest_i") != 0 ? 5 : 4, "leave it out");
  binding.require_width("pmpcfg_i", 8 * 4, "leave PMP out");
  binding.require_width("pmpaddr_i", 8 * binding.narrowest("pmpcfg_i", 8 * 16), "give pmpcfg_i fewer entries");
  if (settings.is_given("tlb.asid_bits")) binding.require_width("fence_asid_i", shape.asid_bits, "lower tlb.asid_bits");
  if (features.usage == check::UsageScheme::update && ports.count("mem_write_o") == 0) {
    throw InputError(fmt::format(
        "paging.ad_update: {} has no port mem_write_o, so it cannot set A and D. Set it to fault or none.", top));
  }
}

void refuse_what_no_port_can_do(const MachineConfig& machine, const MmuShape& shape) {
  const bool is_nested = machine.host.exists() && machine.host.paging == HostPaging::nested;
  const std::initializer_list<std::pair<bool, const char*>> conflicts{
      {machine.mmu.perfect_tlb, "tlb.perfect=false"},
      {machine.os.software_refill, "walker.kind=hardware"},
      {machine.os.mapped_tables, "paging.mapped_tables=false"},
      {machine.mmu.cache.is_virtual(), "cache.indexing=physical"},
      {is_nested && !shape.has_two_stages(), "host.paging=shadow, or give it the port req_guest_i and its group"},
      // A hypervisor must learn of each first store, and no port makes a design fault on it.
      {machine.host.exists() && shape.features.usage == check::UsageScheme::ignore, "host.format=none"},
      {machine.host.exists() && !is_nested && shape.features.usage == check::UsageScheme::update,
       "host.paging=nested"}};
  for (const auto& [conflicts_with_rtl, remedy] : conflicts) {
    if (conflicts_with_rtl)
      throw InputError(fmt::format("--unit mmu: the RTL does all of translation, by its ports. Set {}.", remedy));
  }
}

/// The design stands for all of the model's translation, whatever the keys say of that.
void fit_machine_to_mmu(const MmuShape& shape, bool boots, Settings& settings) {
  for (const auto& [key, value] : {std::pair{"itlb.entries", "0"},
                                   {"stlb.entries", "0"},
                                   {"stlb.shared", "false"},
                                   {"tlb.prefetch", "none"},
                                   {"tlb.coalesce", "1"}}) {
    settings.set(key, value);
  }
  settings.set("tlb.asid_bits", std::to_string(shape.asid_bits));
  settings.limit_automatic_memory(bit(shape.features.physical_bits) / 4);
  if (const HostConfig host = settings.build().host; host.exists()) {
    const unsigned most = host.paging == HostPaging::nested ? shape.vmid_bits : 0;
    settings.set("host.vmid_bits", std::to_string(std::min(host.vmid_bits, most)));
  }
  if (settings.build().cpu.uses_timestamps()) {
    for (const char* key : {"walker.cache_entries", "walker.step_latency"}) settings.set(key, "0");
  }
  const MachineConfig machine = settings.build();
  refuse_what_no_port_can_do(machine, shape);
  // The modelled OS's tables lie above its frames.
  const u64 highest =
      boots ? BoardMap::ram.value + machine.memory_bytes
            : machine.ram_base.value + (machine.os.frames + machine.os.frames / 8) * PageSize{}.bytes() + bit(24);
  if (ceil_log2(highest) > shape.features.physical_bits) {
    throw InputError(fmt::format("{}: the machine's memory needs {} physical address bits, and the design has {}.",
                                 boots ? "memory.size" : "os.frames", ceil_log2(highest),
                                 shape.features.physical_bits));
  }
}

void say_how_it_is_bound(const std::string& top, const MmuDesign& design) {
  const MmuShape& shape = design.shape;
  const PortList list = mmu_ports(design.model.ports, shape);
  fmt::print(stderr, "mmusim: {}{}  checked:   {} ASID bits, {}and {} physical address bits\n",
             PortBinding(top, design.model.ports, list).describe(),
             shape.features.is_rv32 || shape.sees_upper_bits()
                 ? ""
                 : "  untested:  addresses that are not canonical, as req_vaddr_i is too narrow for them\n",
             shape.asid_bits, shape.has_two_stages() ? fmt::format("{} VMID bits, ", shape.vmid_bits) : "",
             shape.features.physical_bits);
}

}  // namespace

MmuDesign build_mmu(const CosimOptions& options, Settings& settings) {
  MmuShape shape = MmuShape::of(settings);
  const RtlSource& source = options.source;
  shape.features.svnapot = options.has_extension("svnapot");
  shape.features.svpbmt = options.has_extension("svpbmt");
  shape.features.physical_bits = std::min(shape.features.physical_bits, options.physical_bits);
  if (source.is_own() && shape.features.svnapot) throw InputError("--rtl-extensions: our MMU has no Svnapot.");
  const RtlModel model = build_rtl(source, own_mmu(settings, shape), options.wave.format(),
                                   [&](const Ports& ports) { require_mmu_fit(source.top, ports, shape, settings); });

  // The port tells the ASID's width, unless the user has. Without the port, only stress takes the most.
  if (!settings.is_given("tlb.asid_bits") && (options.runs_alone || model.ports.count("fence_asid_i") != 0))
    shape.asid_bits = shape.features.is_rv32 ? 9 : 16;
  learn_from_ports(shape, model.ports);
  MmuDesign design{model, shape};
  if (!source.is_own()) say_how_it_is_bound(source.top, design);
  if (!options.runs_alone) fit_machine_to_mmu(shape, options.boots, settings);
  return design;
}

}  // namespace mmusim::cosim
