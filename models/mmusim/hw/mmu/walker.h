// The page walker: takes a table format's steps through a memory, and keeps their time, their counts and the caches.
#pragma once

#include <mmusim/hw/mmu/config.h>
#include <mmusim/hw/mmu/second_stage.h>
#include <mmusim/hw/mmu/socket_memory.h>
#include <mmusim/hw/mmu/state.h>

namespace mmusim {

/// Why a walk is made, which decides where it is counted and charged.
enum class WalkPurpose : u8 { miss, usage, kernel, prefetch };
constexpr Cause cause_of(WalkPurpose purpose) { return purpose == WalkPurpose::usage ? Cause::ad_update : Cause::walk; }

/// Several threads may walk at once.
class Walker : public sc_core::sc_module {
 public:
  Initiator memory{"memory"};

  Walker(const sc_core::sc_module_name& name, const WalkerConfig& config, AdLogic& ad_logic, ModuleContext context,
         u32 vmid_mask = 0);

  /// Makes walks through one memory. It is in hw/mmu/timed_walk.h.
  template <class Format, class Memory>
  class TimedWalk;

  /// A walk through as many stages as `state` has, by debug transport. It neither uses the caches nor counts its reads.
  void run_untimed(const MmuState& state, Walk& walk);

  void invalidate(const Invalidation& which);
  /// Its address is a guest's physical one, and its ASID a VMID's tag.
  void invalidate_host(const Invalidation& which);

  detail::SocketMemory& socket() { return socket_; }

 private:
  struct Counters {
    u64* walks;
    u64* reads;
  };

  [[gnu::noinline]] std::optional<u64> read_over_socket(PhysicalAddress address, u8 bytes, Time& time);
  [[gnu::noinline]] void prepare_second_stage(bool counts);

  void count_at_level(unsigned level, EntrySource source) { ++by_level_[level % most_levels * sources + raw(source)]; }

  static constexpr std::size_t most_levels = 64;
  static constexpr std::size_t sources = bit(ceil_log2(entry_source_names.size()));

  WalkerConfig config_;
  AdLogic& ad_logic_;
  detail::SocketMemory socket_;
  Stats& stats_;
  const EventHub& events_;
  WalkCache cache_;
  std::optional<detail::SecondStageCaches> host_caches_;
  std::optional<detail::StageCounts> stage_counts_;
  u64 invalidations_ = 0;
  std::array<Counters, 4> counters_;  ///< By WalkPurpose.
  u64* by_level_;
};

}  // namespace mmusim
