// The listener that traces each miss and fault to its instruction, and to the owner of its data.
#pragma once

#include <mmusim/analysis/address_owners.h>
#include <mmusim/observe/huge_page_estimate.h>
#include <mmusim/trace/workload.h>

#include <unordered_map>

namespace mmusim {

/// It hears of no access until a trace turns out to have symbols.
class SourceProfile {
 public:
  /// With `takes_all`, it also follows traces that have none. `huge` may be null.
  SourceProfile(EventHub& events, const Workload& workload, std::unique_ptr<HugePageEstimate> huge, bool takes_all);

  bool has_begun() const { return has_begun_; }
  Attribution attribution() const;

 private:
  /// How far into its batch a thread has been followed.
  struct Cursor {
    std::size_t owned = 0;
    std::size_t searched = 0;
    VirtualAddress instruction;  ///< The last before `searched`.
  };

  using ObjectPlace = std::tuple<std::size_t, std::string, u64>;  ///< A trace, one of its objects, and an offset.
  using OwnerKey = std::pair<std::size_t, u32>;                   ///< A trace, and one of its owners.

  struct Holding {
    u64 ranges = 0;
    u64 bytes = 0;
    MissCosts costs;
  };

  void begin();
  bool follows(ProcessId process) const;
  void on_call(const event::CallRead& read);
  void on_batch_finished(const event::BatchFinished& finished);
  void on_delay(const event::AccessDelayed& access);
  void restart_counts();
  /// Moves on past the reference before `end`.
  void advance(Cursor& cursor, ProcessId process, const Batch& batch, std::size_t end);
  MissCosts& costs_of_code(ProcessId process, VirtualAddress instruction);
  MissCosts& costs_of_data(ProcessId process, VirtualAddress address);
  SourcePlace place_of(const ObjectPlace& code) const;
  DataCosts describe(const OwnerKey& key, const Holding& holding) const;

  const Workload& workload_;
  std::unique_ptr<HugePageEstimate> huge_;
  bool takes_all_;
  bool has_begun_ = false;
  AddressOwners owners_;
  std::map<ProcessId, Cursor> cursors_;  ///< By thread.
  std::map<ObjectPlace, MissCosts> code_;
  /// By process and address, until the process maps code.
  std::map<ProcessId, std::unordered_map<u64, MissCosts*>> known_code_;
  std::map<OwnerKey, Holding> holdings_;
  std::map<ObjectPlace, Holding> mappings_;  ///< One with no name has its start for an offset.
  Listener listener_;
};

}  // namespace mmusim
