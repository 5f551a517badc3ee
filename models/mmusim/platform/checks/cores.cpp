// Several cores and nodes.
#include <mmusim/os/memory/layout.h>
#include <mmusim/platform/checks/checks.h>
#include <mmusim/policy/policy.h>
#include <mmusim/regs/register_map.h>

namespace mmusim {
namespace {

void divide_among_nodes(MachineConfig& config, const Geometry& geometry) {
  Topology& topology = config.cores.topology;
  const OsConfig& os = config.os;
  require(os.frames >= topology.nodes, "numa.nodes: {} frames cannot be shared among {} nodes. Raise os.frames.",
          os.frames, topology.nodes);
  require(os.tiers.slow_frames == 0,
          "numa.nodes: tiers and nodes would both divide the frames. Set memory.slow_share to 0, and give the slow "
          "node a numa.node_latency.");
  require(!os.segments.contiguous_size,
          "numa.nodes: a whole segment goes wherever there is a hole. Choose a paged paging.format.");
  const std::size_t latencies = config.cores.node_latencies.size();
  require(latencies <= 1 || latencies == topology.nodes,
          "numa.node_latency: give one number, or one for each of the {} nodes.", topology.nodes);

  const MemoryLayout layout(geometry, os);
  const u64 page = geometry.page_size.bytes();
  const u64 share = os.frames / topology.nodes * page;
  topology.frames = layout.ram;
  topology.frame_bytes_per_node =
      share >= os.huge.bytes && os.huge.bytes >= page ? share - share % os.huge.bytes : share;
  topology.end_of_frames = layout.kernel;
  topology.tables = layout.tables;
  topology.table_bytes_per_node = (layout.end_of_tables - layout.tables) / topology.nodes / page * page;
}

void refuse_what_needs_one_core(const MachineConfig& config) {
  require(!config.mmu.cache.is_virtual(),
          "cache.indexing: other cores find a line by its physical address. With several, choose vipt or physical.");
  require(config.os.paging.usage != UsageMode::tlb,
          "paging.ad_update: with tlb, the OS reads A and D from the TLB of the core that it is on. Choose another, or "
          "set cpu.cores to 1.");
  require(find_policy(config.os.policy.name).input != PolicyInput::future,
          "os.policy: opt needs one order of references, and several cores have none. Choose another, or set cpu.cores "
          "to 1.");
  const TlbConfig& tlb = config.mmu.tlb;
  if (!tlb.shares_second_level) return;
  require(tlb.has(TlbLevel::second), "stlb.shared: there is no second level. Set stlb.entries.");
  require(config.cores.topology.nodes == 1 || config.os.cores.tables != TablePlacement::replicated,
          "stlb.shared: it would mix the entries of every node's copy of a table. Set it to false, or choose another "
          "numa.tables.");
  require(bit(tlb.asid_bits) >= config.cores.topology.cores,
          "stlb.shared: each of {} cores needs an ASID of its own in it. Raise tlb.asid_bits.",
          config.cores.topology.cores);
}

}  // namespace

void complete_cores(MachineConfig& config, const Geometry& geometry) {
  const Topology& topology = config.cores.topology;
  require(topology.nodes <= topology.cores, "numa.nodes: each node needs a core. Raise cpu.cores to {}.",
          topology.nodes);
  require(config.cores.quantum.value <= bit(20), "cpu.quantum: the limit is 1,048,576 cycles.");
  if (topology.nodes > 1) divide_among_nodes(config, geometry);
  config.os.cores.topology = topology;
  config.os.cores.wake_latency = config.cores.ipi_latency;
  config.cpu.takes_turns = config.cpu.follows.threads = topology.cores > 1;
  config.cpu.follows.affinity = config.follows_affinity && topology.cores > 1;
  if (topology.cores == 1) return;
  refuse_what_needs_one_core(config);
  require(config.ram_base >= DeviceMap::signals + DeviceMap::window,
          "cpu.cores: this format's physical addresses leave no room for the cores' registers.");
}

}  // namespace mmusim
