// The description of a CPU.
#pragma once

#include <mmusim/hw/cpu/out_of_order/config.h>
#include <mmusim/trace/remap.h>

#include <array>
#include <functional>
#include <memory>

namespace mmusim {

class Cpu;
class InstructionSource;
class TrapHandler;

/// How references travel. All three give the same counts and cycles.
enum class CpuPath : u8 {
  burst,     ///< Runs of hits in one call, ahead of the kernel.
  plain,     ///< A payload for each access, ahead of the kernel.
  lockstep,  ///< A payload and a wait() for each access.
};
inline constexpr std::array cpu_path_names{"burst", "plain", "lockstep"};

enum class CpuModel : u8 { in_order, out_of_order };
inline constexpr std::array cpu_model_names{"in_order", "out_of_order"};

/// What is taken to hold in a trace that does not say what its instructions depend on.
enum class AssumedLoads : u8 {
  dependent,  ///< The address of each load comes from the load before it.
  independent,
};
inline constexpr std::array assumed_loads_names{"dependent", "independent"};

struct CpuConfig {
  Cycles instruction{1};
  CpuPath path = CpuPath::burst;
  unsigned window = 0;  ///< In order: the references whose translations may be under way at once.
  RemapConfig remap;
  bool follow_regions = true;         ///< Otherwise the events that have a range are dropped.
  bool announce_first_touch = false;  ///< Lets the OS preload each page.
  bool check = false;                 ///< Asks for a `DataCheck`,
  u64 seed = 1;                       ///< whose stores draw their bytes from this.

  // Each puts another part in place of the CPU's own, as a machine that boots does. They are called in this order.
  std::function<std::unique_ptr<TrapHandler>(Cpu&)> make_trap_handler;
  std::function<std::unique_ptr<InstructionSource>(Cpu&)> make_source;
  InstructionSource* shared_source = nullptr;  ///< The first core's, so that a thread can go from one to another.

  CpuModel model = CpuModel::in_order;
  OutOfOrderConfig core{};
  AssumedLoads assumed_loads = AssumedLoads::dependent;

  /// Which further events of a trace the OS hears of. The others are dropped, and a vfork is then a fork.
  struct FollowedEvents {
    bool hints = false;
    bool calls = false;
    bool vforks = false;
    bool threads = false;
    bool affinity = false;
  } follows{};
  unsigned guests = 1;       ///< The traces are dealt out to so many virtual machines.
  bool takes_turns = false;  ///< It has no SystemC thread, and runs when `CoreTurns` says.

  /// Whether accesses overlap. The CPU then wants a trace's dependences, and its platform must give it a timed memory.
  bool uses_timestamps() const { return model == CpuModel::out_of_order || window > 1; }
};

}  // namespace mmusim
