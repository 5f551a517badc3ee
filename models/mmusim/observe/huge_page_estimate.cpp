#include <mmusim/observe/huge_page_estimate.h>

namespace mmusim {

HugePageEstimate::HugePageEstimate(EventHub& events, TlbConfig tlb, PageSize base, PageSize huge)
    : config_(std::move(tlb)), base_(base), huge_(huge), listener_(events) {
  config_.replace_array = nullptr;
  config_.second_level_of = nullptr;
  listener_.on<event::CoreEntered>([this](const auto& entered) { core_ = entered.core; });
  listener_.on<event::ProcessEnded>([this](const auto& ended) { faulted_.erase(ended.process); });
}

void HugePageEstimate::add_savings(const event::AccessDelayed& access, MissCosts& costs) {
  if (access.page_size.shift() >= huge_.shift()) return;
  const bool is_first_touch = costs.faults > 0 && access.remedy != MissKind::disk;
  if (is_first_touch && !faulted_[access.process].insert(huge_.number(access.address)).second) costs.faults_saved = 1;

  if (tlbs_.empty()) listener_.on(this, &HugePageEstimate::on_fence);
  Tlb& tlb = tlbs_.try_emplace(core_, config_, base_, unused_).first->second;
  const AccessKind kind = access.batch.references[access.index].kind;
  const auto asid = static_cast<Asid>(raw(access.process));
  const Tlb::Found found = tlb.find({access.address, kind}, asid, Attempt::uncounted);
  if (found.translation == nullptr) {
    tlb.fill(kind, {huge_.base(access.address), {}, huge_, asid});
    return;
  }
  costs.misses_saved = found.in_second_level ? 0 : costs.misses;
  costs.cycles_saved = Cycles{costs.translation_cycles}.since(found.latency).value;
}

/// A fence of one small page would not have been needed. Any wider one is taken to flush all.
void HugePageEstimate::on_fence(const event::Fence& fence) {
  const auto tlb = tlbs_.find(core_);
  if (!fence.which.address && tlb != tlbs_.end()) tlb->second.drop({});
}

}  // namespace mmusim
