#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/os/layout.h>
#include <mmusim/platform/machine_config.h>

#include <fmt/core.h>

namespace mmusim {
namespace {

using Automatic = std::set<std::string>;

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  if (!holds) throw InputError(fmt::format(message, std::forward<Arguments>(arguments)...));
}

void complete_ways(const std::string& prefix, unsigned entries, unsigned& ways) {
  if (ways == 0 || entries == 0) ways = entries;
  require(entries == 0 || entries % ways == 0,
          "{0}ways: {1} ways do not divide {2} entries. Choose a divisor of {0}entries, or auto for a fully "
          "associative array.",
          prefix, ways, entries);
}

unsigned complete_wired(const std::string& level, const ArrayConfig& array, unsigned wired, unsigned useful,
                        const Automatic& automatic) {
  const bool fully_associative = array.ways == array.entries;
  if (automatic.count(level + ".wired") != 0) return fully_associative ? std::min(useful, array.entries / 4) : 0;
  require(wired == 0 || wired < array.entries,
          "{0}.wired: {1} wired entries leave none of {2} for programs. Lower it, set it to auto or raise {0}.entries.",
          level, wired, array.entries);
  require(wired == 0 || fully_associative,
          "{0}.wired: only a fully associative TLB has wired entries. Set it to 0, or {0}.ways to auto.", level);
  return wired;
}

void complete_tlb(MachineConfig& config, const Automatic& automatic) {
  TlbConfig& tlb = config.mmu.tlb;
  for (const TlbLevel level : {TlbLevel::first, TlbLevel::instruction, TlbLevel::second}) {
    const std::string name = tlb_level_names.at(raw(level));
    complete_ways(name + ".", tlb[level].array.entries, tlb[level].array.ways);
    complete_ways(name + ".huge_", tlb[level].huge_entries, tlb[level].huge_ways);
    require(tlb.has(level) || tlb[level].huge_entries == 0 || level != TlbLevel::second,
            "stlb.huge_entries: there is no second level. Set stlb.entries too.");
    if (!tlb.has(level)) tlb[level].huge_entries = tlb[level].huge_ways = 0;
  }
  require(!config.mmu.perfect_tlb || tlb.has(TlbLevel::first),
          "tlb.perfect: tlb.entries = 0 says that there is no TLB. Choose one baseline.");
  TlbFacts& facts = config.os.tlb;
  facts.asid_bits = tlb.asid_bits;
  facts.split = tlb.has(TlbLevel::instruction);
  facts.subpages = tlb[TlbLevel::first].array.subpages;
  const unsigned useful = config.os.kernel_references && !config.mmu.perfect_tlb ? MemoryLayout::kernel_pages : 0;
  const unsigned useful_entries =
      useful / std::min(std::max(facts.subpages, facts.split ? 2U : 1U), MemoryLayout::kernel_pages);
  facts.wired = complete_wired("tlb", tlb[TlbLevel::first].array, facts.wired, useful_entries, automatic);
  facts.wired_instruction =
      complete_wired("itlb", tlb[TlbLevel::instruction].array, facts.wired_instruction, useful_entries, automatic);
}

void complete_miss_handling(MachineConfig& config) {
  const MmuConfig& mmu = config.mmu;
  const bool software = config.os.software_refill = config.walker_kind == WalkerKind::software;
  const bool prefetches = mmu.prefetch.kind != PrefetchKind::none;
  const bool overlaps = config.cpu.window > 0;
  require(!software || mmu.tlb.has(TlbLevel::first),
          "walker.kind: software refill needs a TLB to write to. Raise tlb.entries.");
  require(!software || !WalkCache(mmu.walker.cache_entries).exists(),
          "walker.cache_entries: software refill has no walker to cache for. Set it to 0.");
  require(!software || !prefetches, "tlb.prefetch: prefetching needs a hardware walker, and walker.kind is software.");
  require(!software || config.cpu.window <= 1,
          "cpu.window: a software refill is a trap, which empties the window. Set it to 0.");
  require(mmu.walker.count == 1 || config.cpu.window > 1,
          "walker.count: only one miss at a time can occur. Raise cpu.window above 1.");
  require(!overlaps || !prefetches,
          "tlb.prefetch: the predictors expect misses in program order, which cpu.window gives up. Choose one.");
  require(!overlaps || !mmu.cache.is_virtual(),
          "cpu.window: a virtual cache translates only on a miss, so there is nothing to translate ahead.");
  require(!config.os.mapped_tables || config.os.kernel_references,
          "paging.mapped_tables: tables lie in the kernel's memory. Set os.kernel_references=true.");
  require(!config.os.mapped_tables || (!prefetches && config.cpu.window <= 1),
          "paging.mapped_tables: a walk ahead of time could fault on the table itself. Turn off tlb.prefetch and "
          "cpu.window.");
}

void check_cache_level(const std::string& name, const CacheLevelConfig& level, u64 line_bytes) {
  const u64 set_bytes = level.ways * line_bytes;
  require(
      level.bytes == 0 || (level.bytes % set_bytes == 0 && is_power_of_two(level.bytes / set_bytes)),
      "cache.{0}_size: {1} in {2} ways of {3}-byte lines is not a power of two of sets. Change it or cache.{0}_ways.",
      name, format_size(level.bytes), level.ways, line_bytes);
}

void complete_caches(MachineConfig& config) {
  const CacheConfig& cache = config.mmu.cache;
  const CacheLevelConfig& first = cache.levels[0];
  require(is_power_of_two(cache.line_bytes), "cache.line_size: {} is not a power of two.", cache.line_bytes);
  check_cache_level("l1i", cache.instruction, cache.line_bytes);
  for (std::size_t index = 0; index < cache.levels.size(); ++index) {
    check_cache_level(source_names.at(index), cache.levels.at(index), cache.line_bytes);
    require(index == 0 || cache.levels.at(index).bytes == 0 || cache.levels.at(index - 1).bytes > 0,
            "cache.l{0}_size: there is no level {1} above it. Set cache.l{1}_size too, or this to 0.", index + 1,
            index);
  }
  require(first.bytes > 0 || cache.instruction.bytes == 0,
          "cache.l1i_size: there is no data cache beside it. Set cache.l1_size too, or this to 0.");
  require(first.bytes > 0 || cache.indexing == CacheIndexing::physical,
          "cache.indexing: there is no cache. Set cache.l1_size, or this to physical.");
  require(first.bytes == 0 || cache.line_bytes <= config.page_size().bytes(),
          "cache.line_size: a line cannot be longer than a page.");
  require(!cache.is_virtual() || cache.instruction.bytes == 0,
          "cache.l1i_size: a virtual first level is unified. Set it to 0.");
  if (cache.indexing != CacheIndexing::vipt) return;
  for (const CacheLevelConfig* level : {&first, &cache.instruction}) {
    require(
        level->bytes / level->ways <= config.page_size().bytes(),
        "cache.indexing: with vipt, a way of {} is larger than a page, so one line could lie in two sets. Add ways.",
        format_size(level->bytes / level->ways));
  }
  TlbConfig& tlb = config.mmu.tlb;
  tlb[TlbLevel::first].overlapped = first.latency;
  tlb[TlbLevel::instruction].overlapped = cache.instruction.bytes > 0 ? cache.instruction.latency : first.latency;
}

void complete_huge_pages(MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  HugeConfig& huge = config.os.huge;
  const std::vector<PageSize>& sizes = geometry.huge_sizes;
  if (automatic.count("os.huge_page_size") != 0) huge.bytes = (sizes.empty() ? geometry.page_size : sizes[0]).bytes();
  if (huge.mode == HugeMode::never) return;
  require(!sizes.empty(), "os.huge_pages: the {} format has no huge pages. Set it to never.", config.mmu.paging.format);
  require(is_power_of_two(huge.bytes) && std::count(sizes.begin(), sizes.end(), huge.size()) > 0,
          "os.huge_page_size: the {} format has no page of {}. Its smallest huge page is {}.", config.mmu.paging.format,
          format_size(huge.bytes), format_size(sizes[0].bytes()));
  require(huge.bytes >> geometry.page_size.shift() <= bit(18), "os.huge_page_size: the limit is 262,144 base pages.");
  require(find_policy(config.os.policy.name).input != PolicyInput::future,
          "os.huge_pages: opt knows only the pages that the trace touches. Set it to never.");
}

void complete_paging(MachineConfig& config, const Geometry& geometry) {
  PagingConfig& paging = config.mmu.paging;
  paging.page_bytes = geometry.page_size.bytes();
  paging.address_bits = geometry.address_bits;
  paging.entry_bytes = geometry.entry_bytes;
  config.os.paging = paging;
  // Events come in units of 4 KiB, so on larger pages two regions could share a page.
  if (paging.page_bytes > Event::grain.bytes()) config.cpu.follow_regions = false;
}

void complete_os(MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  OsConfig& os = config.os;
  if (automatic.count("os.frames") != 0) {
    os.frames = std::min(config.memory_bytes >> geometry.page_size.shift(), MemoryLayout::most_frames(geometry));
    require(os.frames > 0, "memory.size: {} is too few frames to finish one access, with pages of {}. Raise it.",
            format_size(config.memory_bytes), format_size(geometry.page_size.bytes()));
  }
  require(os.frames > 0, "os.frames: 0 is too few frames to finish one access. Give at least 1.");
  os.policy.frames = os.frames;

  DaemonConfig& daemon = os.daemon;
  const bool derive_low = automatic.count("os.low_watermark") != 0;
  if (derive_low) daemon.low_watermark = os.frames < 4 ? 0 : std::max<u64>(os.frames / 32, 1);
  if (automatic.count("os.high_watermark") != 0)
    daemon.high_watermark = std::min(2 * daemon.low_watermark, os.frames - 1);
  if (derive_low) daemon.low_watermark = std::min(daemon.low_watermark, daemon.high_watermark);
  require(!daemon.enabled || std::max(daemon.low_watermark, daemon.high_watermark) < os.frames,
          "os.high_watermark: the watermarks must be below os.frames, which is {}. Lower them, or set them to auto.",
          os.frames);
  require(!daemon.enabled || daemon.low_watermark <= daemon.high_watermark,
          "os.low_watermark: {} is above os.high_watermark, which is {}.", daemon.low_watermark, daemon.high_watermark);
}

void complete_devices(MachineConfig& config, const Geometry& geometry) {
  const MemoryLayout layout(geometry, config.os);
  config.ram_base = layout.ram;
  config.ram.bytes = layout.end - layout.ram;
  config.cpu.remap = {geometry.address_bits, geometry.sign_extended, geometry.page_size,
                      layout.bytes_taken_from_programs, config.cpu.remap.fold};
  config.cpu.announce_first_touch = config.os.preload;

  DiskConfig& disk = config.disk;
  disk.hertz = config.hertz;
  require(disk.track_seek <= disk.full_seek, "disk.track_seek: it cannot be longer than disk.full_seek.");
  require(config.os.swap_bytes <= disk.capacity, "os.swap_size: {} does not fit a disk.capacity of {}.",
          format_size(config.os.swap_bytes), format_size(disk.capacity));
}

}  // namespace

void complete(MachineConfig& config, const Automatic& automatic) {
  const Geometry geometry = make_format(config.mmu.paging)->geometry();
  complete_tlb(config, automatic);
  complete_paging(config, geometry);
  complete_miss_handling(config);
  complete_caches(config);
  complete_huge_pages(config, geometry, automatic);
  complete_os(config, geometry, automatic);
  complete_devices(config, geometry);
}

}  // namespace mmusim
