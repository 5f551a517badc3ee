// The way of an access through an external MMU.
#pragma once

#include <mmusim/hw/mmu/access_path.h>
#include <mmusim/hw/mmu/external_mmu.h>

namespace mmusim::detail {

class ExternalPath final : public AccessPath {
 public:
  ExternalPath(const MmuConfig& config, MmuParts& parts, Initiator& memory, Stats& stats)
      : AccessPath(parts, memory),
        external_(config.make_external(parts.state, memory)),
        walks_(stats.counter("walker.walks")),
        reads_(stats.counter("walker.reads")),
        accessed_sets_(stats.counter("ad.accessed_sets")),
        dirty_sets_(stats.counter("ad.dirty_sets")) {}

  void translate(const Access& access, unsigned bytes, Attempt attempt, Timeline& time, Outcome& outcome) override {
    if (parts_.state.is_kernels(access.address)) return AccessPath::translate(access, bytes, attempt, time, outcome);
    const Cycles start = time.now();
    time.spend(Cause::tlb_lookup, parts_.tlb.worst_hit_latency());
    const ExternalMmu::Answer answer = external_->translate(access, time);
    const bool walked = answer.reads > 0;
    time.charge(walked ? Cause::walk : Cause::tlb_lookup);
    count(answer, access.kind, attempt);

    // It tells neither the size and flags of the page, nor the reason for a page fault.
    const PageSize size = parts_.tlb.page_size();
    const Translation page{size.base(access.address), size.base(answer.physical.value_or(PhysicalAddress{})), size,
                           parts_.state.asid, permission_for(access.kind)};
    time.report(parts_.events, [&] {
      const auto found = walked || !answer.physical ? std::nullopt : std::optional(page);
      return event::Lookup{time.since(start), access, attempt == Attempt::first, found, false};
    });
    outcome = {page, answer.physical ? Fault::none : answer.fault, walked ? MissKind::walk : MissKind::none};
    outcome.guest_physical = answer.guest_physical;
    outcome.external_cycles = answer.own_cycles;
  }

  void invalidate(const Invalidation& which, Timeline& time) override { external_->invalidate(which, time); }
  void invalidate_host(std::optional<PhysicalAddress> guest_physical, Timeline& time) override {
    external_->invalidate_host(guest_physical, time);
  }
  bool is_direct() const override { return false; }

 private:
  void count(const ExternalMmu::Answer& answer, AccessKind kind, Attempt attempt) {
    if (answer.reads == 0) return parts_.tlb.count_hit(kind, attempt);
    parts_.tlb.count_miss(kind, attempt);
    ++walks_;
    reads_ += answer.reads;
    accessed_sets_ += has(answer.sets, PageFlags::accessed) ? 1 : 0;
    dirty_sets_ += has(answer.sets, PageFlags::dirty) ? 1 : 0;
  }

  std::unique_ptr<ExternalMmu> external_;
  u64& walks_;
  u64& reads_;
  u64& accessed_sets_;
  u64& dirty_sets_;
};

}  // namespace mmusim::detail
