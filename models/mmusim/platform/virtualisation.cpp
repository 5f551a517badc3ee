#include <mmusim/platform/checks/checks.h>
#include <mmusim/platform/virtualisation.h>

namespace mmusim::detail {

Virtualisation::Virtualisation(const sc_core::sc_module_name& name, const MachineConfig& config, Kernel& first,
                               Bus& bus, ModuleContext context)
    : sc_module(name), swap_("swap", config.disk, context), kernels_{&first} {
  if (config.mmu.tlb.replace_array) {
    require(config.host.vmid_bits == 0, "host.vmid_bits: a Verilog TLB has no VMIDs. Set it to 0.");
    require(config.host.paging == HostPaging::shadow || config.os.huge.mode == HugeMode::never,
            "os.huge_pages: a Verilog TLB cannot drop the splinters of a guest's huge page. Set it to never.");
  }
  bus.map(swap_.registers, DeviceMap::host_swap, DeviceMap::window);
  swap_.dma.bind(bus.third_dma);
  while (kernels_.size() < config.host.guests)
    kernels_.push_back(
        &further_.emplace_back(sc_core::sc_gen_unique_name("os"), config.os, context.clock, context.stats));
  hypervisor_.emplace("hypervisor", config.host, config.os, kernels_, context.clock, context.stats);
}

}  // namespace mmusim::detail
