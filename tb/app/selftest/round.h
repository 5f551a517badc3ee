// Turns the operations of stress into steps. A round is a run of stories over one set of tables.
#pragma once

#include <selftest/listing.h>
#include <selftest/oracle.h>

#include <mmusim/check/operations.h>

#include <set>

namespace mmusim::selftest {

class Round {
 public:
  /// The memory for tables must be all zeros.
  Round(Listing& listing, bool ignores_usage) : listing_(listing), oracle_(listing.target, ignores_usage) {}

  /// Returns how many accesses it has written.
  u64 add_story(const check::Operations& operations, bool by_mprv);
  /// Leaves that memory as it was.
  void finish();

 private:
  check::Operations prepare(const check::Operations& operations);
  u64 tamed(u64 word) const;
  void set(PhysicalAddress entry, u64 word, void (Oracle::*tell)(PhysicalAddress, u64));
  void fence(const check::Fence& fence);
  void enter(const check::Satp& satp);

  Listing& listing_;
  Oracle oracle_;
  check::Satp satp_;
  std::set<Asid> asids_;  ///< Those that a core may hold entries of.
};

}  // namespace mmusim::selftest
