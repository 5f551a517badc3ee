#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void check_machine(const MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  check_paging(config, geometry);
  check_segments(config, geometry);
  check_tlb(config);
  check_core(config);
  check_miss_handling(config);
  check_caches(config);
  check_huge_pages(config, geometry);
  check_memory(config, geometry, automatic);
  check_pressure(config);
  check_linux(config, geometry);
  check_devices(config);
  check_cores(config, geometry);
  check_coalescing(config, geometry);
  check_host(config, geometry);
}

}  // namespace mmusim
