// Several cores and nodes.
#include <mmusim/platform/checks/checks.h>
#include <mmusim/policy/policy.h>
#include <mmusim/regs/register_map.h>

namespace mmusim {
namespace {

void check_nodes(const MachineConfig& config) {
  const Topology& topology = config.cores.topology;
  const OsConfig& os = config.os;
  const u64 frames = os.frames - os.tiers.slow_frames;
  require(frames >= topology.nodes, "numa.nodes: {} frames cannot be shared among {} nodes. Raise os.frames.", frames,
          topology.nodes);
  require(!os.segments.contiguous_size,
          "numa.nodes: a whole segment goes wherever there is a hole. Choose a paged paging.format.");
  const std::size_t latencies = config.cores.node_latencies.size();
  require(latencies <= 1 || latencies == topology.nodes,
          "numa.node_latency: give one number, or one for each of the {} nodes.", topology.nodes);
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

void check_cores(const MachineConfig& config, const Geometry& geometry) {
  const Topology& topology = config.cores.topology;
  require(
      topology.nodes <= topology.cores,
      "numa.nodes: each node needs a core. Raise cpu.cores to {}, or use memory.slow_share for memory that has none.",
      topology.nodes);
  require(config.cores.quantum.value <= bit(20), "cpu.quantum: the limit is 1,048,576 cycles.");
  if (topology.nodes > 1) check_nodes(config);
  if (topology.cores == 1) return;
  refuse_what_needs_one_core(config);
  require(geometry.ram_start() >= DeviceMap::signals + DeviceMap::window,
          "cpu.cores: this format's physical addresses leave no room for the cores' registers.");
}

}  // namespace mmusim
