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
  }
  require(!config.mmu.perfect_tlb || tlb.has(TlbLevel::first),
          "tlb.perfect: tlb.entries = 0 says that there is no TLB. Choose one baseline.");
  TlbFacts& facts = config.os.tlb;
  facts.asid_bits = tlb.asid_bits;
  facts.split = tlb.has(TlbLevel::instruction);
  facts.subpages = tlb[TlbLevel::first].array.subpages;
  const unsigned useful = config.os.kernel_references && !config.mmu.perfect_tlb ? MemoryLayout::kernel_pages : 0;
  facts.wired = complete_wired("tlb", tlb[TlbLevel::first].array, facts.wired, useful, automatic);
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
  complete_os(config, geometry, automatic);
  complete_devices(config, geometry);
}

}  // namespace mmusim
