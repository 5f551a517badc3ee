// Makes other cores drop translations: by interrupts, by broadcast, or lazily.
#pragma once

#include <mmusim/os/drivers/signal_driver.h>
#include <mmusim/os/drivers/stale_pages.h>
#include <mmusim/os/memory/virtual_memory.h>
#include <mmusim/os/scheduling/scheduler.h>

#include <list>

namespace mmusim::detail {

/// What one entry to the kernel asks for is gathered, and goes out as one shootdown for each cause.
///
/// The lazy method is LATR's (Kumar et al., ASPLOS 2018). It defers what no correct program can notice: unmapping,
/// whose frames and addresses it holds back meanwhile, and clearing A.
class Shootdowns final : public OtherTlbs {
 public:
  Shootdowns(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, Stats& stats);

  void invalidate(AddressSpace& space, std::optional<VirtualAddress> address, ShootdownCause cause) override;
  void forget(const AddressSpace& space) override;
  void finish_deferred() override;

  /// Before a mapping call, which `send` must follow.
  void prepare_for(const AddressSpace& space, const TraceEvent& call);
  void send() override;
  /// The handler of the interrupt.
  void receive();
  /// At a tick or a switch: does what has been deferred for this core.
  void sweep();
  /// When every process has ended.
  void shut_down();

 private:
  struct Gathered {
    ShootdownCause cause;
    AddressSpace* space;
    StalePages stale{};
  };

  /// One shootdown, and what each core has yet to do for it.
  struct Round {
    u64 number;
    ShootdownCause cause;
    CoreId sender;
    std::map<CoreId, std::vector<Invalidation>> work{};
    unsigned skipped = 0;
    // While it is deferred.
    const AddressSpace* space = nullptr;
    VirtualAddress first{};
    VirtualAddress last{};
    std::vector<PhysicalAddress> frames{};
  };

  static std::vector<Invalidation> invalidations_for(const Gathered& gathered);
  bool may_defer(ShootdownCause cause) const;
  void send(Span<const Gathered> gathered);
  void assign(const Gathered& gathered, Round& round, bool wakes_idle);
  void interrupt(Round& round, bool was_deferred);
  void broadcast(Span<const Gathered> gathered);
  void defer(Round round);
  void perform(const Round& round, Cycles start);
  void give_back(const std::vector<PhysicalAddress>& frames);

  const OsConfig& config_;
  Processor& processor_;
  MmuDriver& mmu_;
  SignalDriver signals_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  std::vector<Gathered> gathered_;
  const Round* under_way_ = nullptr;
  std::list<Round> deferred_;
  std::vector<u64> deferred_by_;  ///< For each core, how many of those it sent.
  const TraceEvent* unmapping_ = nullptr;
  u64& rounds_;
  u64& interrupts_;
  u64& skipped_;
  u64& deferrals_;
  u64& fallbacks_;
};

}  // namespace mmusim::detail
