#include <mmusim/trace/placement.h>

namespace mmusim {

Placement::Placement(AddressRemap& remap, PageSize page_size) : remap_(remap), page_size_(page_size) {
  if (remap.config().segment_size) segments_ = std::make_shared<SegmentRemap>(remap.config(), remap.trace_name());
  if (page_size.shift() > TraceEvent::grain.shift()) rounding_ = std::make_shared<PageRounding>(page_size);
}

void Placement::place(const Batch& batch, std::vector<Reference>& moved) {
  if (rounding_) rounding_->note_references();
  if (!segments_ && remap_.is_identity_up_to(batch.ceiling)) return moved.clear();
  moved = batch.references;
  for (Reference& reference : moved) reference.address = place(reference.address, reference.kind);
}

std::vector<TraceEvent> Placement::round(const TraceEvent& event) {
  return rounding_ ? (*rounding_)(event) : std::vector{event};
}

void Placement::inherit(const Placement& creator, bool borrows) {
  if (segments_) segments_ = std::make_shared<SegmentRemap>(*creator.segments_);
  if (rounding_) rounding_ = borrows ? creator.rounding_ : std::make_shared<PageRounding>(*creator.rounding_);
}

void Placement::share(const Placement& creator) {
  segments_ = creator.segments_;
  rounding_ = creator.rounding_;
}

void Placement::note_exec() {
  if (rounding_) rounding_ = std::make_shared<PageRounding>(page_size_);
}

}  // namespace mmusim
