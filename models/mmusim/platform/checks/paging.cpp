// The table format, and what it asks of the rest of the machine.
#include <mmusim/paging/walk_cache.h>
#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void complete_paging(MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  PagingConfig& paging = config.mmu.paging;
  const FormatTraits& traits = geometry.traits;
  paging.page_bytes = geometry.page_size.bytes();
  paging.address_bits = geometry.address_bits;
  paging.entry_bytes = geometry.entry_bytes;
  if (automatic.count("paging.ad_update") != 0 && !traits.has_accessed_bit) paging.usage = UsageMode::dirty_only;
  require(traits.has_accessed_bit || paging.usage == UsageMode::dirty_only || paging.usage == UsageMode::emulated,
          "paging.ad_update: the {} format has no A bit. Choose dirty_only or emulated.", paging.format);
  require(!traits.walks_again_on_denial || paging.usage != UsageMode::tlb,
          "paging.ad_update: the {} format cannot keep A and D in the TLB.", paging.format);
  config.os.paging = paging;
  config.os.breaks_before_making = traits.breaks_before_making;

  unsigned& asid_bits = config.mmu.tlb.asid_bits;
  if (automatic.count("tlb.asid_bits") != 0) asid_bits = std::min(8U, traits.most_asid_bits);
  require(asid_bits <= traits.most_asid_bits,
          "tlb.asid_bits: the {} format has room for {}, not {}. Lower it, or set it to auto.", paging.format,
          traits.most_asid_bits, asid_bits);
}

void complete_segments(MachineConfig& config, const Geometry& geometry) {
  const FormatTraits& traits = geometry.traits;
  if (!traits.segment_size) return;
  OsConfig& os = config.os;
  const std::string& format = config.mmu.paging.format;
  if (traits.segment_size->shift() < TraceEvent::grain.shift()) config.cpu.follow_regions = false;
  require(!WalkCache(config.mmu.walker.cache_entries).exists(),
          "walker.cache_entries: a {} descriptor changes as its segment grows, and is not cached. Set it to 0.",
          format);
  require(!os.mapped_tables,
          "paging.mapped_tables: the {} format's descriptors are at physical addresses. Set it to false.", format);
  if (!traits.segments_are_contiguous) return;

  os.segments.contiguous_size = traits.segment_size;
  os.segments.reach_an_end = traits.segments_reach_an_end;
  os.fetch.hints = false;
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
