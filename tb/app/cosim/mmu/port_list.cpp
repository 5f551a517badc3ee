#include <cosim/mmu/port_list.h>

#include <mmusim/base/text.h>

namespace mmusim::cosim {
namespace {

/// The port for fetches has these too, with `fetch_` before each.
constexpr std::string_view of_each_port =
    "req_valid_i req_vaddr_i req_user_i req_machine_i req_guest_i req_ready_o req_tag_i req_abort_i resp_valid_o "
    "resp_fault_o resp_paddr_o resp_cause_o resp_gpaddr_o resp_pbmt_o resp_tag_o";
constexpr std::string_view of_the_whole =
    "clk_i rst_ni busy_o req_store_i req_fetch_i req_hlv_i req_hlvx_i satp_i sum_i mxr_i vsatp_i hgatp_i vs_sum_i "
    "vs_mxr_i mprv_i mpp_i pmpcfg_i pmpaddr_i fence_i walk_fence_i fence_by_vaddr_i fence_vaddr_i fence_by_asid_i "
    "fence_asid_i fence_vvma_i fence_gvma_i fence_by_vmid_i fence_vmid_i mem_valid_o mem_ready_i mem_addr_o "
    "mem_rvalid_i mem_rdata_i mem_error_i mem_write_o mem_wdata_o mem_expected_o mem_tag_o mem_rtag_i";

std::string of_fetch_port(std::string_view names) { return "fetch_" + join(split(names, " "), " fetch_"); }

std::vector<PortList::Option> options_of_each_port() {
  return {{"req_tag_i resp_tag_o req_ready_o", ""}, {"resp_tag_o req_tag_i", ""}, {"resp_gpaddr_o resp_cause_o", ""}};
}

}  // namespace

PortList mmu_ports(const Ports& ports, const MmuShape& shape) {
  const bool updates = shape.features.usage == check::UsageScheme::update;
  const bool has_fetch_port = ports.count("fetch_req_valid_i") != 0;
  PortList list{
      std::string(of_each_port) + " " + of_fetch_port(of_each_port) + " " + std::string(of_the_whole),
      "clk_i rst_ni req_valid_i req_vaddr_i req_store_i req_user_i resp_valid_o resp_fault_o resp_paddr_o satp_i sum_i "
      "mxr_i fence_i mem_valid_o mem_ready_i mem_addr_o mem_rvalid_i mem_rdata_i",
      {{"fence_by_vaddr_i fence_vaddr_i", "fences of one address"},
       {"fence_by_asid_i fence_asid_i", "fences of one ASID"},
       {"walk_fence_i", "a fence during a walk"},
       {"mem_write_o mem_wdata_o", ""},
       {"mem_expected_o mem_write_o", updates ? "a change to an entry between its read and its update" : ""},
       {"resp_cause_o", "the causes of faults"},
       {"mem_error_i", "errors of memory"},
       {"pmpcfg_i pmpaddr_i", ""},
       {"pmpaddr_i pmpcfg_i", ""},
       {"mprv_i mpp_i req_machine_i", ""},
       {"mem_tag_o mem_rtag_i", ""},
       {"mem_rtag_i mem_tag_o", ""},
       {of_fetch_port("req_valid_i req_vaddr_i req_user_i resp_valid_o resp_fault_o resp_paddr_o"), ""},
       {"fetch_resp_valid_o fetch_req_valid_i", ""},
       {std::string("req_guest_i vsatp_i hgatp_i vs_sum_i vs_mxr_i fence_vvma_i fence_gvma_i") +
            (has_fetch_port ? " fetch_req_guest_i" : ""),
        ""},
       {"hgatp_i req_guest_i", ""},
       {"req_hlvx_i req_guest_i", ""},
       {"fence_by_vmid_i fence_vmid_i", ""}},
      "mmu",
      "pmpcfg_i pmpaddr_i"};
  if (!has_fetch_port) list.required += " req_fetch_i";
  for (const PortList::Option& option : options_of_each_port())
    list.options.insert(list.options.end(), {option, {of_fetch_port(option.names), ""}});
  return list;
}

void learn_from_ports(MmuShape& shape, const Ports& ports) {
  const PortList list = mmu_ports(ports, shape);
  const PortBinding binding("", ports, list);
  const auto has = [&](const char* name) { return ports.count(name) != 0; };
  check::Features& features = shape.features;
  features.physical_bits = binding.narrowest("resp_paddr_o fetch_resp_paddr_o mem_addr_o", features.physical_bits);
  features.told_guest_bits = binding.narrowest("resp_gpaddr_o fetch_resp_gpaddr_o", 64);
  shape.asid_bits = binding.narrowest("fence_asid_i", shape.asid_bits);
  shape.vaddr_port_bits = binding.narrowest("req_vaddr_i fetch_req_vaddr_i", 64);
  shape.updates_atomically = has("mem_expected_o") && features.usage == check::UsageScheme::update;

  shape.hears_errors = has("mem_error_i");
  shape.pmp_entries = has("pmpcfg_i") ? binding.narrowest("pmpcfg_i", 8 * 16) / 8 : 0;
  shape.data_has_machine_mode = has("req_machine_i");
  shape.fetches_have_machine_mode = has("fetch_req_machine_i");
  shape.has_mprv = has("mprv_i");

  shape.takes_walk_fences = has("walk_fence_i");
  shape.has_fetch_port = has("fetch_req_valid_i");
  shape.is_pipelined = has("req_ready_o") || has("fetch_req_ready_o");
  shape.aborts_data = has("req_abort_i");
  shape.aborts_fetches = has("fetch_req_abort_i");
  shape.tags_memory = has("mem_tag_o");

  if (!has("req_guest_i")) shape.host_levels = 0;
  shape.vmid_bits = has("fence_vmid_i") ? binding.narrowest("fence_vmid_i", features.is_rv32 ? 7 : 14) : 0;
  shape.takes_hlvx = has("req_hlvx_i");
}

}  // namespace mmusim::cosim
