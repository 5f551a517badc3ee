#include <mmusim/hw/cpu/program.h>

namespace mmusim {

Workload::Supply Program::refill(Workload& workload, Cycles now) {
  const Workload::Supply supply = workload.next(id_, batch_, now);
  if (supply.kind != Workload::Supply::Kind::batch) detail::clear(batch_);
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
  image_.rule.observe(batch_);
  if (batch_.references.empty()) return;
  is_in_past_ = false;
  if (rounding_) rounding_->note_references();
  place_batch();
}

void Program::place_batch() {
  moved_ = segments_ || !image_.remap.is_identity_up_to(batch_.ceiling);
  if (!moved_) return;
  remapped_ = batch_.references;
  for (Reference& reference : remapped_) reference.address = place(reference.address, reference.kind);
}

void Program::inherit(const Program& creator, bool shares_memory) {
  is_in_past_ = creator.is_in_past_;
  if (segments_) segments_ = std::make_shared<SegmentRemap>(*creator.segments_);
  if (rounding_) rounding_ = shares_memory ? creator.rounding_ : std::make_shared<PageRounding>(*creator.rounding_);
}

TraceEvent Program::take_event() {
  seen_.clear();
  const TraceEvent& event = batch_.events[next_event_];
  is_in_past_ = event.is_past;
  // It may have been running in its parent's memory.
  if (rounding_ && event.kind == TraceEventKind::exec) rounding_ = std::make_shared<PageRounding>(page_size_);
  return std::move(batch_.events[next_event_++]);
}

}  // namespace mmusim
