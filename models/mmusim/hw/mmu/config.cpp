#include <mmusim/hw/mmu/config.h>

namespace mmusim {

const MmuConfig& MmuConfig::checked() const {
  tlb.validate();
  require_of_mmu(!perfect_tlb || tlb.has(TlbLevel::first), "a perfect TLB needs entries.");
  require_of_mmu(is_power_of_two(tlb.coalesce) && tlb.coalesce <= 8, "an entry coalesces 1, 2, 4 or 8 pages.");
  require_of_mmu(walker.count >= 1 && walker.count <= 64, "walker.count is from 1 to 64.");
  require_of_mmu(prefetch.buffer_entries >= 1, "the prefetch buffer needs an entry.");
  const CacheLevelConfig& first = cache.levels[0];
  const u64 set_bytes = first.ways * cache.line_bytes;
  require_of_mmu(!cache.is_virtual() || (is_power_of_two(cache.line_bytes) && set_bytes > 0 && first.bytes > 0 &&
                                         first.bytes % set_bytes == 0),
                 "a virtual cache is a whole number of sets, of lines whose size is a power of two.");
  return *this;
}

}  // namespace mmusim
