// The page walker: takes a table format's steps through a memory, and keeps their time, their counts and the caches.
#pragma once

#include <mmusim/hw/mmu/config.h>
#include <mmusim/hw/mmu/second_stage.h>
#include <mmusim/hw/mmu/socket_memory.h>
#include <mmusim/hw/mmu/state.h>

namespace mmusim {

/// Why a walk is made, which decides where it is counted and charged.
enum class WalkPurpose : u8 { miss, usage, kernel, prefetch };

/// Several threads may walk at once.
class Walker : public sc_core::sc_module {
 public:
  /// For tables in virtual memory: translates the address of an entry before it is used. False if that faults.
  using TableAccess = std::function<bool(PhysicalAddress entry)>;

  Initiator memory{"memory"};

  Walker(const sc_core::sc_module_name& name, const WalkerConfig& config, AdLogic& ad_logic, ModuleContext context,
         u16 vmid_mask = 0);

  /// Through as many stages as `state` has. It is in hw/mmu/timed_walk.h.
  template <class Memory>
  void run(const MmuState& state, Walk& walk, WalkPurpose purpose, Memory& tables, Time& time,
           const TableAccess* table_access = nullptr);

  /// The same in no time, by debug transport. It neither uses the caches nor counts its reads.
  void run_untimed(const MmuState& state, Walk& walk);

  void invalidate(const Invalidation& which);
  /// Its address is a guest's physical one, and its ASID a VMID's tag.
  void invalidate_host(const Invalidation& which);

  detail::SocketMemory& socket() { return socket_; }

 private:
  template <class Memory>
  class TimedWalk;

  struct Counters {
    u64* walks;
    u64* reads;
  };

  void count_at_level(unsigned level, EntrySource source) {
    const bool is_known = level < by_level_.size() && by_level_[level][raw(source)] != nullptr;
    ++(is_known ? *by_level_[level][raw(source)] : new_counter(level, source));
  }
  u64& new_counter(unsigned level, EntrySource source);

  WalkerConfig config_;
  AdLogic& ad_logic_;
  detail::SocketMemory socket_;
  Stats& stats_;
  const EventHub& events_;
  WalkCache cache_;
  std::optional<detail::SecondStageCaches> host_caches_;
  std::optional<detail::StageCounts> stage_counts_;
  u64 invalidations_ = 0;
  std::array<Counters, 4> counters_;                                   ///< By WalkPurpose.
  std::vector<std::array<u64*, entry_source_names.size()>> by_level_;  ///< Made on first use.
};

}  // namespace mmusim
