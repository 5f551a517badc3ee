#include <mmusim/os/vm/pool.h>

namespace mmusim {

Pool::Pool(const OsConfig& config, Processor& processor, Mapper& mapper, Stats& stats)
    : processor_(processor),
      mapper_(mapper),
      scan_cost_(config.costs.scan),
      policy_(find_policy(config.policy.name).make(*this, config.policy)),
      scanned_(stats.counter("os.pages_scanned")) {}

void Pool::add(Page& page) {
  if (free_slots_.empty()) free_slots_.push_back(static_cast<Slot>(pages_.size()));
  page.pool = this;
  page.slot = free_slots_.back();
  page.awaits_first_use = true;
  free_slots_.pop_back();
  pages_.set(page.slot, &page);
  unpinned_ += page.pins == 0 ? 1 : 0;
  policy_->on_load(page.slot, page.id);
}

void Pool::remove(Page& page) {
  policy_->on_remove(page.slot);
  free_slots_.push_back(page.slot);
  unpinned_ -= page.pins == 0 ? 1 : 0;
  page.pool = nullptr;
}

Page* Pool::choose_victim() { return unpinned_ == 0 ? nullptr : pages_[policy_->choose_victim()]; }

void Pool::note_use(Page& page) {
  if (std::exchange(page.awaits_first_use, false)) return policy_->on_first_use(page.slot);
  policy_->on_use(page.slot);
}

void Pool::pin(Page& page) {
  if (page.pins++ == 0 && page.pool != nullptr) --page.pool->unpinned_;
}

void Pool::unpin(Page& page) {
  if (--page.pins == 0 && page.pool != nullptr) ++page.pool->unpinned_;
}

Page& Pool::scan(Slot slot) {
  ++scanned_;
  processor_.spend(scan_cost_);
  return *pages_[slot];
}

}  // namespace mmusim
