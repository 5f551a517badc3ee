#include <mmusim/hw/cpu/translation_window.h>

namespace mmusim::detail {

void TranslationWindow::time(const Performed& performed) {
  Cursor cursor(performed);
  for (std::size_t index = 0; index < performed.references.size(); ++index) {
    const Reference& reference = performed.references[index];
    if (!performed.continues && (reference.kind == AccessKind::fetch || !performed.fetches_are_instructions))
      begin(performed.operations.empty() ? Operation{} : performed.operations[index]);
    const Cycles start = std::max({restarted_, window_.oldest(), address_ready(reference.kind)});
    const auto translated = translate(reference, cursor.miss_of(index), cursor.touch, start);
    ledger().charge(Cause::tlb_lookup, translated.looked_up);
    ledger().charge(translated.cause, translated.done);
    const Cycles done = access(reference.kind, cursor.touch, ledger().charged()).done;
    ledger().charge(Cause::memory, done);
    window_.take(done);
    if (reference.kind != AccessKind::load) continue;
    last_load_ = done;
    make_results_ready(done);
  }
}

void TranslationWindow::begin(const Operation& operation) {
  execute(1);
  operation_ = operation;
  Cycles ready;
  address_ready_ = {};
  for (std::size_t slot = 0; slot < operation.sources.size(); ++slot) {
    ready = std::max(ready, loaded_[operation.sources[slot]]);
    if (slot < operation.address_sources) address_ready_ = ready;
  }
  make_results_ready(ready);
}

Cycles TranslationWindow::address_ready(AccessKind kind) {
  if (kind == AccessKind::fetch) return {};
  if (operation_.is_known() || kind != AccessKind::load) return address_ready_;
  count_assumed_load();
  return config().assumed_loads == AssumedLoads::dependent ? last_load_ : Cycles{};
}

void TranslationWindow::make_results_ready(Cycles time) {
  for (const u8 result : operation_.results) loaded_[result] = time;
  loaded_[0] = {};
}

}  // namespace mmusim::detail
