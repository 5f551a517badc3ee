// Turns the operations of stress into steps. A round is a run of stories over one set of tables.
#pragma once

#include <selftest/oracle.h>
#include <selftest/script.h>

#include <mmusim/check/operations.h>

#include <set>

namespace mmusim::selftest {

class Round {
 public:
  /// The memory for tables must be all zeros.
  Round(Script& script, bool ignores_usage) : script_(script), oracle_(script.target, ignores_usage) {}

  /// Returns how many accesses it has written.
  u64 add_story(const check::Operations& operations, bool by_mprv);
  /// Leaves that memory as it was.
  void finish();

 private:
  check::Operations prepare(const check::Operations& operations);
  u64 tamed(u64 word) const;
  void set(PhysicalAddress entry, u64 word);
  void fence(const check::Fence& fence);
  void enter(const check::Satp& satp);

  Script& script_;
  Oracle oracle_;
  check::Satp satp_;
  std::set<Asid> asids_;  ///< Those that a core may hold entries of.
};

}  // namespace mmusim::selftest
