// Programs the MMU of the core that the OS is on, through its registers.
#pragma once

#include <mmusim/base/core_set.h>
#include <mmusim/os/drivers/invalidation_batch.h>
#include <mmusim/os/drivers/processor.h>
#include <mmusim/regs/register_map.h>

namespace mmusim {

struct FaultReport {
  Fault fault;
  Access access;
};

class MmuDriver {
 public:
  MmuDriver(Processor& processor, const TlbDescription& tlb)
      : processor_(processor), registers_(processor, DeviceMap::mmu), split_(tlb.split) {}

  void enable(const PagingConfig& paging, bool software_refill);
  void set_kernel_table(VirtualAddress start, TableRoot root, u64 table_window);
  void activate(TableRoot root, Asid asid);
  CoreId core() const { return processor_.core(); }
  Asid active_asid() const { return held_[raw(processor_.core())].asid; }
  FaultReport read_fault();

  void invalidate(const Invalidation& which) {
    if (batch_) return batch_->add(which);
    invalidate_now(which);
  }
  /// From now on they wait for `complete_invalidations`.
  void batch_invalidations(u64 ceiling, Stats& stats) { batch_.emplace(ceiling, stats); }
  void complete_invalidations() {
    if (batch_) batch_->drain([this](const Invalidation& which) { invalidate_now(which); });
  }
  void invalidate_now(const Invalidation& which);
  /// `array` is a TlbSelect.
  void set_wired(u64 array, unsigned count);
  void write_entry(u64 array, unsigned index, const Translation& translation);

  /// Into the victim, in the level that serves `kind`.
  void fill(AccessKind kind, const Translation& translation);
  void update(const Translation& translation);
  void empty_entry(unsigned index);
  /// Reads and clears the A and D bits of every page in an entry.
  std::pair<u64, u64> take_usage(unsigned index);

 private:
  void select(u64 array);
  void stage(const Translation& translation);

  /// What those registers of one core hold.
  struct Held {
    u64 bound = ~u64{0};
    u64 selected = TlbSelect::first;
    Asid asid{};
  };

  Held& held() { return held_[raw(processor_.core())]; }

  Processor& processor_;
  DeviceWindow<MmuRegister> registers_;
  std::optional<detail::InvalidationBatch> batch_;
  std::vector<Held> held_ = std::vector<Held>(CoreSet::most_cores);
  bool split_;
};

}  // namespace mmusim
