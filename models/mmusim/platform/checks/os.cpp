// Huge pages and memory pressure.
#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void check_huge_pages(const MachineConfig& config, const Geometry& geometry) {
  const HugeConfig& huge = config.os.huge;
  const std::vector<PageSize>& sizes = geometry.huge_sizes;
  if (huge.mode == HugeMode::never) return;
  require(!sizes.empty() || huge.is_contiguous_run, "os.huge_pages: the {} format has no huge pages. Set it to never.",
          config.mmu.paging.format);
  require(huge.is_contiguous_run ||
              (is_power_of_two(huge.bytes) && std::count(sizes.begin(), sizes.end(), huge.size()) > 0),
          "os.huge_page_size: the {} format has no page of {}. Its smallest huge page is {}.", config.mmu.paging.format,
          format_size(huge.bytes), format_size(sizes.empty() ? 0 : sizes[0].bytes()));
  require(huge.bytes >> geometry.page_size.shift() <= bit(18), "os.huge_page_size: the limit is 262,144 base pages.");
  require(find_policy(config.os.policy.name).input != PolicyInput::future,
          "os.huge_pages: opt knows only the pages that the trace touches. Set it to never.");
}

void check_pressure(const MachineConfig& config) {
  const OsConfig& os = config.os;
  const DaemonConfig& daemon = os.daemon;
  require(!daemon.enabled || std::max(daemon.low_watermark, daemon.high_watermark) < os.frames,
          "os.high_watermark: the watermarks must be below os.frames, which is {}. Lower them, or set them to auto.",
          os.frames);
  require(!daemon.enabled || daemon.low_watermark <= daemon.high_watermark,
          "os.low_watermark: {} is above os.high_watermark, which is {}.", daemon.low_watermark, daemon.high_watermark);
  require(os.allocation.grow_below <= os.allocation.shrink_above,
          "os.pff_grow_below: it cannot be longer than os.pff_shrink_above.");
  require(!os.fetch.reload || os.load.swapper,
          "os.reload: only the swapper suspends and resumes a process. Set os.swapper=true.");
  if (find_policy(os.policy.name).input != PolicyInput::future) return;
  require(os.fetch.kind == FetchKind::demand,
          "os.fetch: opt is the optimum for demand paging alone. Set it to demand.");
  require(os.allocation.kind != AllocationKind::pff && !os.allocation.trim,
          "os.policy: opt is not the optimum if frames are taken from it. Turn off pff allocation and os.trim.");
}

}  // namespace mmusim
