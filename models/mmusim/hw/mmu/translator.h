// The translation algorithm: TLB, miss, permissions, A and D.
#pragma once

#include <mmusim/hw/mmu/miss_handlers.h>

namespace mmusim {

class Translator {
 public:
  Translator(const MmuConfig& config, PageSize page_size, MmuState& state, Walker& walker, ModuleContext context);

  Outcome translate(const Access& access, Attempt attempt, Timeline& time);

  // Its three stages, for a caller that overlaps them.
  /// Nothing on a miss. It never waits.
  std::optional<Outcome> search(const Access& access, Attempt attempt, Timeline& time);
  /// A `speculative` store may yet be cancelled, so its walk leaves D alone.
  Outcome refill(const Access& access, Attempt attempt, bool speculative, Timeline& time);
  /// Checks permissions, and sets A and D if the entry lacks them.
  Outcome finish(const Outcome& found, const Access& access, Timeline& time);

  /// What the tables say, with no effect on the TLB, the tables or time.
  Outcome inspect(const Access& access, const Timeline& time);
  /// Lets listeners compare a cached translation with the tables.
  void report_use(const Translation& cached, const Access& access) {
    events_.report([&] { return compare_with_tables(cached, access); });
  }

  void fill(AccessKind kind, const Translation& translation, const Timeline& time);
  void invalidate(const Invalidation& which);
  /// For the running guest. With no address, all of its second stage.
  void invalidate_host(std::optional<PhysicalAddress> guest_physical);
  /// Where the architecture says that a fault drops what is cached for its address.
  void forget_after_fault(const Access& access, std::optional<PhysicalAddress> guest_physical);

  Tlb& tlb() { return tlb_; }
  const detail::MissHandlers& miss_handlers() const { return misses_; }

 private:
  bool look_up(const Access& access, Attempt attempt, Timeline& time, Outcome& outcome);
  bool look_up_after_miss(const Access& access, Attempt attempt, Timeline& time, Outcome& outcome);
  std::optional<Translation> look_up_again(const Access& access, Attempt attempt, Timeline& time);
  void spend_on_lookup(const Access& access, Attempt attempt, const Tlb::Found& found, Timeline& time);
  event::CachedUse compare_with_tables(const Translation& cached, const Access& access);

  MmuState& state_;
  Walker& walker_;
  Clock clock_;
  const EventHub& events_;
  Tlb tlb_;
  detail::MissHandlers misses_;
  u64 fills_ = 0;
};

}  // namespace mmusim
