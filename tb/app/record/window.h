// The part of a recording that --skip and --limit leave.
#pragma once

#include <mmusim/analysis/address_owners.h>

#include <set>

namespace mmusim::record {

/// Events and symbols from before the window are kept, and so is who owns what as it opens.
class Window {
 public:
  Window(u64 skipped, u64 kept) : to_skip_(skipped), to_keep_(kept) {}

  bool is_over() const { return to_keep_ == 0; }
  void trim(Batch& batch);

 private:
  void follow_skipped(const Batch& batch, std::size_t references);

  u64 to_skip_;
  u64 to_keep_;
  AddressOwners owners_;
  std::set<ProcessId> behind_;  ///< Those whose owners the trace has not been told.
};

}  // namespace mmusim::record
