#include <cosim/mmu/design.h>

#include <mmusim/hw/board/board_map.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

PortList mmu_ports(const MmuShape& shape) {
  const bool updates = shape.features.usage == riscv::UsageScheme::update;
  return {MMUSIM_CLOCK_PORTS(MMUSIM_PORT_NAME) MMUSIM_MMU_PORTS(MMUSIM_PORT_NAME),
          "clk_i rst_ni req_valid_i req_vaddr_i req_store_i req_fetch_i req_user_i resp_valid_o resp_fault_o "
          "resp_paddr_o satp_i sum_i mxr_i fence_i mem_valid_o mem_ready_i mem_addr_o mem_rvalid_i mem_rdata_i",
          {{"fence_by_vaddr_i fence_vaddr_i", "fences of one address"},
           {"fence_by_asid_i fence_asid_i", "fences of one ASID"},
           {"walk_fence_i", "a fence during a walk"},
           {"mem_write_o mem_wdata_o", ""},
           {"mem_expected_o mem_write_o", updates ? "a change to an entry between its read and its update" : ""}},
          "mmu"};
}

void require_mmu_fit(const std::string& top, const Ports& ports, const MmuShape& shape, const Settings& settings) {
  const PortList list = mmu_ports(shape);
  const PortBinding binding(top, ports, list);
  if (const std::vector<std::string> near = binding.near_names(); !near.empty())
    throw InputError(fmt::format("{}: {} If not, give it a name that is less like ours.", top, near[0]));
  binding.require_complete();
  const std::string remedy = "set paging.format to the design's";
  binding.require_width("req_vaddr_i fence_vaddr_i", shape.address_bits(), remedy);
  binding.require_width("satp_i mem_rdata_i mem_wdata_o mem_expected_o", 8 * shape.features.entry_bytes(), remedy);
  binding.require_width("resp_paddr_o mem_addr_o", 20, "extend it with zeros");
  if (settings.is_given("tlb.asid_bits")) binding.require_width("fence_asid_i", shape.asid_bits, "lower tlb.asid_bits");
  if (shape.features.usage == riscv::UsageScheme::update && ports.count("mem_write_o") == 0) {
    throw InputError(fmt::format(
        "paging.ad_update: {} has no port mem_write_o, so it cannot set A and D. Set it to fault or none.", top));
  }
}

/// The design stands for all of the model's translation, so no key may describe more of that.
void fit_machine_to_mmu(const MmuShape& shape, bool boots, Settings& settings) {
  for (const std::string key : {"itlb.entries", "stlb.entries"}) {
    if (!settings.is_given(key)) settings.set(key, "0");
  }
  settings.set("tlb.asid_bits", std::to_string(shape.asid_bits));
  settings.limit_automatic_memory(bit(shape.physical_bits) / 4);
  const MachineConfig machine = settings.build();
  const std::initializer_list<std::pair<bool, const char*>> conflicts{
      {machine.mmu.tlb.has(TlbLevel::instruction), "itlb.entries=0"},
      {machine.mmu.tlb.has(TlbLevel::second), "stlb.entries=0"},
      {machine.mmu.perfect_tlb, "tlb.perfect=false"},
      {machine.mmu.prefetch.kind != PrefetchKind::none, "tlb.prefetch=none"},
      {machine.os.software_refill, "walker.kind=hardware"},
      {machine.os.mapped_tables, "paging.mapped_tables=false"},
      {machine.mmu.cache.is_virtual(), "cache.indexing=physical"},
      {machine.cpu.model == CpuModel::out_of_order, "cpu.model=in_order"},
      {machine.cpu.window > 1, "cpu.window=0"}};
  for (const auto& [conflicts_with_rtl, remedy] : conflicts) {
    if (!conflicts_with_rtl) continue;
    throw InputError(fmt::format(
        "--unit mmu: the RTL does all of translation, one request at a time and in its own cycles. Set {}.", remedy));
  }
  // The modelled OS's tables lie above its frames.
  const u64 highest =
      boots ? BoardMap::ram.value + machine.memory_bytes
            : machine.ram_base.value + (machine.os.frames + machine.os.frames / 8) * PageSize{}.bytes() + bit(24);
  if (ceil_log2(highest) > shape.physical_bits) {
    throw InputError(fmt::format("{}: the machine's memory needs {} physical address bits, and the design has {}.",
                                 boots ? "memory.size" : "os.frames", ceil_log2(highest), shape.physical_bits));
  }
}

}  // namespace

MmuDesign build_mmu(const CosimOptions& options, Settings& settings) {
  MmuShape shape = MmuShape::of(settings);
  const RtlSource& source = options.source;
  if (source.is_own() && !options.extensions.empty()) throw InputError("--rtl-extensions: our MMU has none.");
  const RtlModel model = build_rtl(source, own_mmu(settings), options.wave.format(),
                                   [&](const Ports& ports) { require_mmu_fit(source.top, ports, shape, settings); });

  const PortList list = mmu_ports(shape);
  const PortBinding binding(source.top, model.ports, list);
  const bool takes_all_bits = options.runs_alone && !settings.is_given("tlb.asid_bits");
  const unsigned format_bits = shape.features.is_rv32 ? 9 : 16;
  shape.asid_bits = binding.narrowest("fence_asid_i", takes_all_bits ? format_bits : shape.asid_bits);
  shape.physical_bits =
      binding.narrowest("resp_paddr_o mem_addr_o", std::min(shape.physical_bits, options.physical_bits));
  shape.vaddr_port_bits = binding.narrowest("req_vaddr_i", 64);
  shape.updates_atomically =
      model.ports.count("mem_expected_o") != 0 && shape.features.usage == riscv::UsageScheme::update;
  shape.takes_walk_fences = model.ports.count("walk_fence_i") != 0;
  for (const std::string& extension : options.extensions) {
    bool& has_extension = extension == "svnapot" ? shape.features.svnapot : shape.features.svpbmt;
    has_extension = true;
  }

  if (!source.is_own()) {
    fmt::print(stderr, "mmusim: {}{}  checked:   {} ASID bits, and {} physical address bits\n", binding.describe(),
               shape.features.is_rv32 || shape.sees_upper_bits()
                   ? ""
                   : "  untested:  addresses that are not canonical, as req_vaddr_i is too narrow for them\n",
               shape.asid_bits, shape.physical_bits);
  }
  if (!options.runs_alone) fit_machine_to_mmu(shape, options.boots, settings);
  return {model, shape};
}

}  // namespace mmusim::cosim
