#include <mmusim/hw/cpu/program.h>

namespace mmusim {

Workload::Supply Program::refill(Workload& workload, Cycles now) {
  const Workload::Supply supply = workload.next(id_, batch_, now);
  if (supply.kind != Workload::Supply::Kind::batch) {
    batch_.events.clear();
    batch_.references.clear();
    batch_.owned.clear();
  }
  start_batch();
  return supply;
}

void Program::load(Batch batch) {
  batch_ = std::move(batch);
  start_batch();
}

void Program::take_executed(Batch& batch, const Access& like, ProcessId process, bool keeps_answers) {
  batch_.references.swap(batch.references);
  batch_.operations.swap(batch.operations);
  privilege_ = like.privilege;
  origin_ = like.origin;
  process_ = process;
  keeps_answers_ = keeps_answers;
  answers_ = {};
  next_ = 0;
  image_.rule.observe(batch_);
}

void Program::start_batch() {
  next_event_ = 0;
  next_ = 0;
  looked_up_ = 0;
  image_.rule.observe(batch_);
  if (!has_event()) place_batch();
}

void Program::place_batch() {
  moved_ = segments_ || !image_.remap.is_identity_up_to(batch_.ceiling);
  if (!moved_) return;
  remapped_ = batch_.references;
  for (Reference& reference : remapped_) reference.address = place(reference.address, reference.kind);
}

std::vector<TraceEvent> Program::place(const TraceEvent& event) {
  std::vector<TraceEvent> calls;
  if (!event.has_range() || image_.follows_regions) calls = segments_ ? (*segments_)(event) : image_.remap(event);
  if (!has_event() && event.kind != TraceEventKind::exit) place_batch();
  return calls;
}

TraceEvent Program::take_event() {
  if (!seen_.empty()) seen_ = {};
  return std::move(batch_.events[next_event_++]);
}

}  // namespace mmusim
