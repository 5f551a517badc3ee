// Follows who owns each address of a trace's processes: a mapping, and perhaps an allocation or a variable within it.
#pragma once

#include <mmusim/trace/record.h>

namespace mmusim {

class AddressOwners {
 public:
  struct Mapping {
    std::string name;      ///< Empty for anonymous memory.
    VirtualAddress start;  ///< As it was mapped.
    u64 bytes;
    u64 offset;

    u64 offset_of(VirtualAddress address) const { return offset + (address - start); }
  };

  struct Space {
    RangeMap<Mapping> mappings;
    RangeMap<u32> owners;
  };

  /// For a fork, `call.child` is the new process.
  void follow(ProcessId process, const TraceEvent& call);
  void give(ProcessId process, const OwnedRange& range) {
    own(process).owners.assign(range.start.value, range.bytes, range.owner);
  }
  const Space& of(ProcessId process) const;

 private:
  Space& own(ProcessId process);

  /// A child shares its parent's until either changes it.
  std::map<ProcessId, std::shared_ptr<Space>> spaces_;
};

}  // namespace mmusim
