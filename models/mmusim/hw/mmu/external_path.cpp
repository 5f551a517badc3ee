#include <mmusim/hw/mmu/external_path.h>

namespace mmusim::detail {

ExternalPath::ExternalPath(const MmuConfig& config, MmuParts& parts, Initiator& memory, Stats& stats)
    : state_(parts.state),
      parts_(parts),
      memory_(memory),
      events_(stats.events()),
      external_(config.make_external(parts.state, memory)),
      walks_(stats.counter("walker.walks")),
      reads_(stats.counter("walker.reads")),
      accessed_sets_(stats.counter("ad.accessed_sets")),
      dirty_sets_(stats.counter("ad.dirty_sets")) {}

void ExternalPath::translate(const Access& access, unsigned /*bytes*/, Attempt attempt, Timeline& time,
                             Outcome& outcome) {
  if (state_.is_kernels(access.address)) return translate_over_socket(parts_, access, attempt, time, outcome);
  const Cycles start = time.now();
  time.spend(Cause::tlb_lookup, parts_.tlb.worst_hit_latency());
  const ExternalMmu::Answer answer = external_->translate(access, time);
  const bool walked = answer.reads > 0;
  time.charge(walked ? Cause::walk : Cause::tlb_lookup);
  count(answer, access.kind, attempt);

  // It tells neither the size and flags of the page, nor the reason for a fault.
  const PageSize size = parts_.tlb.page_size();
  const Translation page{size.base(access.address), size.base(answer.physical.value_or(PhysicalAddress{})), size,
                         state_.asid, permission_for(access.kind)};
  time.report(events_, [&] {
    const auto found = walked || !answer.physical ? std::nullopt : std::optional(page);
    return event::Lookup{time.since(start), access, attempt == Attempt::first, found, false};
  });
  outcome = {page, answer.physical ? Fault::none : Fault::not_present, walked ? MissKind::walk : MissKind::none};
}

void ExternalPath::count(const ExternalMmu::Answer& answer, AccessKind kind, Attempt attempt) {
  if (answer.reads == 0) return parts_.tlb.count_hit(kind, attempt);
  parts_.tlb.count_miss(kind, attempt);
  ++walks_;
  reads_ += answer.reads;
  accessed_sets_ += has(answer.sets, PageFlags::accessed) ? 1 : 0;
  dirty_sets_ += has(answer.sets, PageFlags::dirty) ? 1 : 0;
}

}  // namespace mmusim::detail
