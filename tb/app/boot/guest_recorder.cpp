#include <boot/guest_recorder.h>

#include <mmusim/platform/boot.h>
#include <mmusim/riscv/paging_rules.h>

namespace mmusim::guest {

GuestRecorder::GuestRecorder(std::string path, bool follows_marks)
    : path_(std::move(path)), follows_marks_(follows_marks) {
  start();
}

void GuestRecorder::start() {
  constexpr int quick_level = 3;
  file_.emplace(path_, OutputFile::Earlier::kept);
  writer_.emplace([this](std::string_view bytes) { file_->write(bytes); }, quick_level);
  spaces_.clear();
  pending_ = {};
  is_recording_ = true;
}

void GuestRecorder::listen(Listener& listener) {
  listener.on(this, &GuestRecorder::add);
  if (!follows_marks_) return;
  listener.on<event::HartMarked>([this](const auto& mark) {
    if (mark.number == raw(Mark::begin)) start();
    if (mark.number == raw(Mark::end)) is_recording_ = false;
  });
}

/// What firmware does goes through no TLB, and is left out.
void GuestRecorder::add(const event::HartReferences& references) {
  if (!is_recording_ || references.origin != Origin::hart) return;
  const ProcessId space =
      spaces_.try_emplace(references.satp.encode(), static_cast<ProcessId>(spaces_.size())).first->second;
  const Batch& batch = references.batch;
  if (space != pending_.process || pending_.references.size() + batch.references.size() > Batch::capacity) flush();
  pending_.process = space;
  pending_.references.insert(pending_.references.end(), batch.references.begin(), batch.references.end());
  pending_.operations.insert(pending_.operations.end(), batch.operations.begin(), batch.operations.end());
}

void GuestRecorder::flush() {
  if (!pending_.references.empty()) writer_->write(pending_);
  pending_.references.clear();
  pending_.operations.clear();
}

u64 GuestRecorder::finish() {
  flush();
  writer_->finish();
  file_->commit();
  return writer_->references();
}

}  // namespace mmusim::guest
