// The hypervisor and its second stage.
#include <mmusim/base/text.h>
#include <mmusim/paging/walk_cache.h>
#include <mmusim/platform/checks/checks.h>

namespace mmusim {
namespace {

PagingConfig second_stage_tables(const MachineConfig& config, const Geometry& guests) {
  PagingConfig tables = config.host.tables;
  tables.page_bytes = guests.page_size.bytes();
  tables.svnapot = config.mmu.paging.svnapot;
  tables.svpbmt = config.mmu.paging.svpbmt;
  try {
    require_pair(config.mmu.paging.format, tables.format);
    tables.address_bits = make_host_format(tables)->geometry().address_bits;
    return tables;
  } catch (const InputError& error) {
    constexpr std::string_view guests_key = "paging.";
    const std::string problem = error.what();
    throw InputError(starts_with(problem, guests_key) ? "host." + problem.substr(guests_key.size())
                                                      : "host.format: " + problem);
  }
}

void complete_tags_and_caches(MachineConfig& config, const Automatic& automatic) {
  HostConfig& host = config.host;
  WalkerConfig& walker = config.mmu.walker;
  TlbConfig& tlb = config.mmu.tlb;
  if (automatic.count("host.cache_entries") != 0) walker.host_cache_entries = walker.cache_entries;
  if (automatic.count("host.tlb_entries") != 0)
    walker.host_tlb_entries = WalkCache(walker.cache_entries).exists() ? 16 : 0;
  if (automatic.count("host.vmid_bits") != 0) host.vmid_bits = ceil_log2(host.guests);
  if (!host.exists()) return;
  tlb.vmid_bits = host.vmid_bits;
  require(!tlb.shares_second_level || config.cores.topology.cores == 1 || bit(tlb.vmid_bits) >= host.guests,
          "stlb.shared: each of {} guests needs a VMID of its own in it. Raise host.vmid_bits.", host.guests);
}

void check_backing(const MachineConfig& config, const Geometry& first_stage) {
  const HostConfig& host = config.host;
  const Geometry second_stage = make_host_format(host.tables)->geometry();
  require(
      config.os.frames <= most_guest_frames(config, first_stage),
      "host.format: {}-bit addresses do not reach a guest's memory, which starts at 1 GiB, and its tables. Choose a "
      "larger second stage, or less memory.",
      second_stage.address_bits);
  const u64 least = HostConfig::pinned_for_each_core * (config.cores.topology.cores + 1);
  require(host.frames == 0 || host.frames >= least,
          "host.frames: each core must have a whole walk's pages at once. Give at least {}, or 0 for no limit.", least);
  require(host.frames == 0 || host.backing == HostBacking::on_demand,
          "host.frames: memory that is backed in advance is never swapped. Set it to 0, or host.backing to on_demand.");
  const PolicyKind& policy = find_policy(host.policy);
  require(!policy.sees_every_use() && !policy.ticks,
          "host.policy: {} needs ticks or every reference, and the host has only A and D bits. Choose another, such as "
          "clock.",
          host.policy);
  if (!host.has_huge_pages) return;
  const auto has_size = [&](const Geometry& of) {
    const PageSize size = PageSize::from_bytes(host.huge_bytes);
    return of.contiguous_size == size || std::count(of.huge_sizes.begin(), of.huge_sizes.end(), size) > 0;
  };
  require(is_power_of_two(host.huge_bytes) && has_size(second_stage),
          "host.huge_page_size: the {} format has no page of {}.", host.tables.format, format_size(host.huge_bytes));
  require(host.huge_bytes >> second_stage.page_size.shift() <= bit(18),
          "host.huge_page_size: the limit is 262,144 base pages.");
}

void refuse_what_no_guest_has(const MachineConfig& config) {
  const OsConfig& os = config.os;
  require(!os.software_refill,
          "walker.kind: a guest knows none of the host's frames, and so cannot refill the TLB. Choose hardware.");
  require(os.tlb.wired + os.tlb.wired_instruction == 0,
          "tlb.wired: the host may move any page of a guest's, so none can be wired. Set it and itlb.wired to auto.");
  require(!os.mapped_tables, "paging.mapped_tables: a guest's tables lie at its physical addresses. Set it to false.");
  require(!config.mmu.cache.is_virtual(), "cache.indexing: a virtual cache has no VMIDs. Choose vipt or physical.");
  require(config.cores.topology.nodes == 1 && os.tiers.slow_frames == 0,
          "host.format: the host chooses a guest's frames, and knows no nodes or tiers. Set numa.nodes to 1 and "
          "memory.slow_share to 0.");
}

}  // namespace

/// Its tables lie above them, and get about half of the addresses.
u64 most_guest_frames(const MachineConfig& config, const Geometry& geometry) {
  const u64 half = bit(second_stage_tables(config, geometry).address_bits - 1);
  const u64 taken = geometry.ram_start().value / 2 + MemoryLayout::kernel_pages * geometry.page_size.bytes();
  require(half > taken, "host.address_bits: these do not reach a guest's memory, which starts at 1 GiB. Raise it.");
  return (half - taken) >> geometry.page_size.shift();
}

void complete_host(MachineConfig& config, const Geometry& geometry, const Automatic& automatic) {
  HostConfig& host = config.host;
  const PageSize entries_in_table = PageSize::from_shift(geometry.page_size.shift() - 3);
  if (automatic.count("host.huge_page_size") != 0)
    host.huge_bytes = geometry.page_size.bytes() * entries_in_table.bytes();
  complete_tags_and_caches(config, automatic);
  if (!host.exists()) {
    if (automatic.count("host.address_bits") != 0) host.tables.address_bits = 48;
    return;
  }
  config.mmu.host = host.tables = second_stage_tables(config, geometry);
  refuse_what_no_guest_has(config);
  check_backing(config, geometry);
  config.cpu.guests = host.guests;
}

}  // namespace mmusim
