// The out-of-order core.
#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void check_core(const MachineConfig& config) {
  const u64 decoded = config.cpu.core.decoded_bytes;
  require(decoded == 0 || (is_power_of_two(decoded) && decoded >= 64),
          "core.decoded_cache: choose 0, or a power of two from 64 bytes.");
  require(is_power_of_two(config.cpu.core.predictor.targets), "core.branch_targets: choose a power of two.");
  if (config.cpu.model != CpuModel::out_of_order) return;
  require(config.cpu.window <= 1, "cpu.window: an out-of-order core's window is core.reorder_buffer. Set this to 0.");
  require(!config.mmu.cache.is_virtual(),
          "cache.indexing: an out-of-order core times its misses in physical caches only. Choose vipt or physical.");
}

}  // namespace mmusim
