// Keeps stress within a self-test's RAM. No table is given out twice, and none lies where a leaf leads.
#pragma once

#include <cosim/mmu/random_tables.h>
#include <selftest/target.h>

#include <mmusim/base/random.h>

#include <algorithm>

namespace mmusim::selftest {

class RamPlacement final : public cosim::Placement {
 public:
  RamPlacement(const Target& target, Random& random)
      : tables_(target.tables()), pages_(target.pages()), random_(random) {}

  PhysicalAddress any_table() override {
    const PhysicalAddress table = tables_.start + used_++ * PageSize{}.bytes();
    if (!has_run_out()) most_used_ = std::max(most_used_, used_);
    return table;
  }
  /// A superpage may be larger than RAM. Only the offsets that follow are then of use.
  PhysicalAddress any_frame(PageSize size) override { return size.base(any_place()); }
  u64 any_offset(PageSize size) override { return size.offset(any_place()); }

  /// The latest tables lie outside their memory, and must not be used.
  bool has_run_out() const { return used_ * PageSize{}.bytes() > tables_.bytes; }
  void restart() { used_ = 1; }
  u64 most_tables_used() const { return most_used_; }

 private:
  PhysicalAddress any_place() { return pages_.start + random_.below(pages_.bytes); }

  Region tables_;
  Region pages_;
  Random& random_;
  u64 used_ = 1;  ///< The first is always empty.
  u64 most_used_ = 1;
};

}  // namespace mmusim::selftest
