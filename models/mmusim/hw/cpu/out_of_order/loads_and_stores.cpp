// The out-of-order core's loads and stores. A load never waits for an older store to another address.
#include <mmusim/hw/cpu/out_of_order/core.h>

namespace mmusim::detail {

/// Returns when the access's address is known. It needs an entry of its queue, which is free at `has_entry`.
Cycles OutOfOrderCore::issue_to_memory(Cycles has_entry) {
  Cycles ready = window_.hold_dispatch_until(has_entry);
  if (std::exchange(stage_, Stage::issued) == Stage::issued) return std::max(issued_, ready);
  for (std::size_t slot = 0; slot < operation_->address_sources; ++slot)
    ready = std::max(ready, ready_[operation_->sources[slot]]);
  issued_ = Cycles{issue_.book(ready.value)};
  loaded_ = issued_ + one_cycle;
  return issued_;
}

void OutOfOrderCore::load(const Reference& reference, BurstMiss* miss, const Touch*& touch) {
  Cycles ready = issue_to_memory(load_queue_.oldest());
  if (!operation_->is_known()) {
    count_assumed_load();
    if (config().assumed_loads == AssumedLoads::dependent) ready = std::max(ready, last_load_);
  }
  const Cycles start{load_ports_.book(ready.value)};
  const auto translated = translate(reference, miss, touch, start);
  Cycles done = access(reference.kind, touch, translated.done).done;
  if (const Cycles* const stored = store_queue_.forward(reference.address, start))
    done = std::max(translated.done, *stored) + core_.forward;
  ledger().note_wait(start, translated);
  ledger().note_wait(Cause::memory, translated.done, done);
  last_load_ = done;
  loaded_ = std::max(loaded_, done);
  loads_done_ = std::max(loads_done_, done);
  load_queue_.take(loads_done_);
}

/// A store ends its instruction, and goes to the cache after that has retired.
void OutOfOrderCore::store(const Reference& reference, BurstMiss* miss, const Touch*& touch) {
  const StoreQueue::Entry oldest = store_queue_.oldest();
  ledger().note_wait(Cause::walk, {}, oldest.walked);
  ledger().note_wait(Cause::memory, {}, oldest.leaves);
  const Cycles issued = issue_to_memory(oldest.leaves);
  const bool has_faulted = faults(touch);
  StoreQueue::Entry entry;
  if (operation_->modifies_memory) {
    load(reference, miss, touch);  // That brings the line in, so the store need not wait for it.
    entry.leaves = retire_store();
  } else if (core_.translates_stores_late && !has_faulted) {
    const auto translated = translate(reference, miss, touch, retire_store());
    if (translated.cause == Cause::walk) entry.walked = translated.done;
    entry.leaves = access(AccessKind::store, touch, translated.done).accepted;
  } else {
    const auto translated = translate(reference, miss, touch, issued);
    ledger().note_wait(issued, translated);
    loaded_ = std::max(loaded_, translated.done);
    entry.leaves = access(AccessKind::store, touch, retire_store()).accepted;
  }
  if (!has_faulted) store_queue_.add(reference.address, completed_, entry);
}

}  // namespace mmusim::detail
