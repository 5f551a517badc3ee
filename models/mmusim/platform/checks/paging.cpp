// The table format, and what it asks of the rest of the machine.
#include <mmusim/paging/walk_cache.h>
#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void check_paging(const MachineConfig& config, const Geometry& geometry) {
  const PagingConfig& paging = config.mmu.paging;
  const FormatTraits& traits = geometry.traits;
  require(traits.has_accessed_bit || paging.usage == UsageMode::dirty_only || paging.usage == UsageMode::emulated,
          "paging.ad_update: the {} format has no A bit. Choose dirty_only or emulated.", paging.format);
  require(!traits.walks_again_on_denial || paging.usage != UsageMode::tlb,
          "paging.ad_update: the {} format cannot keep A and D in the TLB.", paging.format);
  const unsigned asid_bits = config.mmu.tlb.asid_bits;
  require(asid_bits <= traits.most_asid_bits,
          "tlb.asid_bits: the {} format has room for {}, not {}. Lower it, or set it to auto.", paging.format,
          traits.most_asid_bits, asid_bits);
}

void check_segments(const MachineConfig& config, const Geometry& geometry) {
  const FormatTraits& traits = geometry.traits;
  if (!traits.segment_size) return;
  const OsConfig& os = config.os;
  const std::string& format = config.mmu.paging.format;
  require(!WalkCache(config.mmu.walker.cache_entries).exists(),
          "walker.cache_entries: a {} descriptor changes as its segment grows, and is not cached. Set it to 0.",
          format);
  require(!os.mapped_tables,
          "paging.mapped_tables: the {} format's descriptors are at physical addresses. Set it to false.", format);
  if (!traits.segments_are_contiguous) return;

  const auto refuse = [&](bool is_on, const char* key) {
    require(!is_on, "{}: this works page by page, and the {} format moves whole segments. Leave the key out.", key,
            format);
  };
  refuse(os.paging.usage != UsageMode::hardware && os.paging.usage != UsageMode::fault, "paging.ad_update");
  refuse(os.preload, "os.preload");
  refuse(os.fetch.kind != FetchKind::demand, "os.fetch");
  refuse(os.fetch.reload, "os.reload");
  refuse(os.allocation.kind != AllocationKind::global, "os.allocation");
  refuse(config.slow_share > 0, "memory.slow_share");
  refuse(find_policy(os.policy.name).input == PolicyInput::future, "os.policy");
}

}  // namespace mmusim
