#include <mmusim/platform/checks/checks.h>
#include <mmusim/platform/completion/completion.h>

namespace mmusim {

void complete(MachineConfig& config, const Automatic& automatic) {
  const Geometry geometry = make_format(config.mmu.paging)->geometry();
  complete_paging(config, geometry, automatic);
  complete_tlb(config, automatic);
  complete_miss_handling(config, automatic);
  complete_host(config, geometry, automatic);
  complete_memory(config, geometry, automatic);
  complete_os(config, geometry, automatic);
  check_machine(config, geometry, automatic);
  lay_out_memory(config, geometry);
}

}  // namespace mmusim
