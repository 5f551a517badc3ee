#include <boot/guest_recorder.h>

#include <mmusim/check/tables.h>
#include <mmusim/platform/boot.h>
#include <mmusim/riscv/satp.h>
#include <mmusim/trace/slices.h>

namespace mmusim::guest {
namespace {

TraceEvent fence_of(std::optional<VirtualAddress> address) {
  TraceEvent fence;
  fence.kind = TraceEventKind::fence;
  fence.start = TraceEvent::grain.base(address.value_or(VirtualAddress{}));
  fence.length = address ? TraceEvent::grain.bytes() : 0;
  return fence;
}

}  // namespace

GuestRecorder::GuestRecorder(std::string path, bool follows_marks)
    : path_(std::move(path)), follows_marks_(follows_marks) {
  start();
}

void GuestRecorder::start() {
  constexpr int quick_level = 3;
  file_.emplace(path_, OutputFile::Earlier::kept);
  writer_.emplace([this](std::string_view bytes) { file_->write(bytes); }, quick_level);
  spaces_.clear();
  looked_up_ = {};
  pending_ = {};
  is_recording_ = true;
}

void GuestRecorder::listen(Listener& listener) {
  listener.on(this, &GuestRecorder::add);
  listener.on(this, &GuestRecorder::add_fence);
  if (!follows_marks_) return;
  listener.on<event::HartMarked>([this](const auto& mark) {
    if (mark.number == raw(Mark::begin)) start();
    if (mark.number == raw(Mark::end)) is_recording_ = false;
  });
}

/// What firmware does goes through no TLB, and is left out.
void GuestRecorder::add(const event::HartReferences& references) {
  if (!is_recording_ || references.origin != Origin::hart) return;
  const Space fresh{static_cast<ProcessId>(spaces_.size()), references.satp.asid};
  Space& space = spaces_.try_emplace(references.satp.encode(), fresh).first->second;
  const Batch& batch = references.batch;
  if (space.process != pending_.process) looked_up_ = {};
  if (space.process != pending_.process || pending_.references.size() + batch.references.size() > Batch::capacity)
    flush();
  pending_.process = space.process;
  std::vector<VirtualAddress> absent;
  for (const Reference& reference : batch.references) {
    for_each_piece(reference, TraceEvent::grain, [&](VirtualAddress address, u64 /*bytes*/) {
      const u64 page = raw(TraceEvent::grain.number(address));
      const bool is_known = std::exchange(looked_up_[page % looked_up_.size()], page + 1) == page + 1;
      if (!is_known && !tell_leaf(space, address, references)) absent.push_back(address);
    });
  }
  pending_.references.insert(pending_.references.end(), batch.references.begin(), batch.references.end());
  pending_.operations.insert(pending_.operations.end(), batch.operations.begin(), batch.operations.end());
  // An access that finds no page has missed, and leaves no entry.
  for (const VirtualAddress address : absent) write(space.process, fence_of(address));
}

/// False if the tables have none.
bool GuestRecorder::tell_leaf(Space& space, VirtualAddress address, const event::HartReferences& references) {
  const check::Features features;
  PhysicalAddress table = references.satp.root;
  bool is_global = false;
  for (unsigned level = references.satp.levels; level-- > 0;) {
    const u64 word = references.read_entry(
        table + features.offset_of_entry(check::Stage::first, references.satp.levels, level, address.value));
    if ((word & check::pte::valid) == 0) break;
    is_global = is_global || (word & check::pte::global) != 0;
    table = check::pte::target(word);
    if (!check::pte::is_leaf(word)) continue;

    const Leaf leaf{(word & check::pte::napot) != 0 ? PageSize::from_shift(16) : features.span_of(level), is_global};
    const Leaf* const told = space.leaves.find(address.value);
    if (leaf == (told != nullptr ? *told : Leaf{})) return true;
    TraceEvent event;
    event.kind = TraceEventKind::leaf;
    event.start = leaf.size.base(address);
    event.length = leaf.size.bytes();
    event.shared = is_global;
    space.leaves.assign(event.start.value, event.length, leaf);
    write(space.process, event);
    return true;
  }
  return false;
}

void GuestRecorder::add_fence(const event::Fence& fence) {
  if (!is_recording_ || spaces_.empty()) return;
  TraceEvent event = fence_of(fence.which.address);
  event.shared = !fence.which.asid;
  if (event.shared) return write(pending_.process, event);
  for (const auto& [satp, space] : spaces_) {
    if (space.asid == fence.which.asid) write(space.process, event);
  }
}

void GuestRecorder::write(ProcessId process, TraceEvent event) {
  if (event.kind == TraceEventKind::fence) looked_up_ = {};
  flush();
  writer_->write(detail::batch_of(process, std::move(event)));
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
