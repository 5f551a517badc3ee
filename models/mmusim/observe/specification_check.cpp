#include <mmusim/base/error.h>
#include <mmusim/observe/specification_check.h>
#include <mmusim/paging/walk.h>

namespace mmusim {

SpecificationCheck::SpecificationCheck(EventHub& events, const Options& options, const SparseBytes& ram,
                                       PhysicalAddress ram_base, Stats& stats)
    : options_(options), ram_(ram), ram_base_(ram_base), listener_(events), stale_(stats.gauge("check.stale_uses")) {
  while (checkers_.size() < options.cores)
    checkers_.emplace_back(options.features, [this](PhysicalAddress entry) { return read(entry); });
  listener_.on<event::CoreEntered>([this](const auto& entered) { core_ = entered.core; });
  listener_.on(this, &SpecificationCheck::on_translated);
  if (!options.judges) return;
  listener_.on<event::HartWroteSatp>([this](const auto& wrote) { checker().history().note_space({wrote.satp}); });
  listener_.on<event::Fence>([this](const auto& fence) {
    const std::optional<VirtualAddress>& address = fence.which.address;
    checker().history().note_fence({address ? std::optional(address->value) : std::nullopt, fence.which.asid});
  });
  listener_.on<event::TableRead>([this](const auto& done) {
    checker().history().note_read(done.walk.step.address, {done.word});
    if (options_.entries_seen_at_once > 1) note_entries_around(done.walk.step.address);
  });
  listener_.on<event::UsageUpdate>([this](const auto& update) { note_value(update.step.address); });
}

void SpecificationCheck::note_entries_around(PhysicalAddress entry) {
  const PageSize line = PageSize::from_bytes(options_.entries_seen_at_once * sizeof(u64));
  for (u64 offset = 0; offset < line.bytes(); offset += sizeof(u64)) note_value(line.base(entry) + offset);
}

void SpecificationCheck::on_translated(const event::HartTranslated& translated) {
  const auto& [request, answer, pc] = translated;
  if (!answer || !confirmed_.confirm(request, *answer)) judge(translated);
}

/// A kernel may clear A or D without a fence, and may leave an entry that allows too little. Neither is a stale use.
void SpecificationCheck::judge(const event::HartTranslated& translated) {
  constexpr std::size_t most_places = 1000;
  const auto [request, answer, pc] = translated;
  if (options_.judges) {
    const auto violation = checker().judge_answer({request}, {answer}).violation;
    if (violation) throw Mismatch("the MMU broke the specification\n" + violation->report);
  }
  if (!answer) return;
  const check::Walk now = checker().walk_now(request);
  if (now.translates() && answer == now.physical()) return confirmed_.add(request, *answer, checker().path());
  if (now.unmarked() || check::is_about_usage(now.ruling().rule)) return;
  ++stale_;
  if (stale_uses_.size() < most_places)
    stale_uses_.try_emplace(pc, StaleUse{request, *answer, now.ruling(), now.physical(), core_, 0});
  if (const auto known = stale_uses_.find(pc); known != stale_uses_.end()) ++known->second.count;
}

}  // namespace mmusim
