// Where one process stands in its trace: the CPU's saved registers for it.
#pragma once

#include <mmusim/base/page_set.h>
#include <mmusim/regs/extensions.h>
#include <mmusim/trace/instructions.h>
#include <mmusim/trace/page_rounding.h>
#include <mmusim/trace/segment_remap.h>
#include <mmusim/trace/workload.h>

namespace mmusim {

/// What the processes of one trace share.
struct ProgramImage {
  AddressRemap remap;
  InstructionRule rule;
};

class Program {
 public:
  /// The reference that has been issued and is not yet complete.
  struct Flight {
    u64 number = 0;  ///< In the order of issue over all processes, from 1. Zero for none.
    Cycles start;
    unsigned done_bytes = 0;
    // Of its current piece.
    bool faulted = false;
    Cycles first_fault;
    MissKind worst = MissKind::none;
  };

  Program(ProcessId id, ProgramImage& image, PageSize page_size)
      : id_(id), process_(id), image_(image), page_size_(page_size) {
    if (image.remap.config().segment_size)
      segments_ = std::make_shared<SegmentRemap>(image.remap.config(), image.remap.trace_name());
    if (page_size.shift() > TraceEvent::grain.shift()) rounding_ = std::make_shared<PageRounding>(page_size);
  }

  ProcessId id() const { return id_; }
  /// The same, unless this is a further thread of a process.
  ProcessId process() const { return process_; }
  ProgramImage& image() const { return image_; }

  bool needs_batch() const { return !has_event() && next_ == batch_.references.size(); }
  bool has_reference() const { return !has_event() && next_ < batch_.references.size(); }
  Workload::Supply refill(Workload& workload, Cycles now = {});
  /// The same, for a source that makes its own batches.
  void load(Batch batch);
  /// The same for a hart's references, which are like this access and are not remapped. It takes the batch's contents
  /// in exchange for the last one's. With `keeps_answers` there is one reference, whose `answers` can then be read.
  void take_executed(Batch& batch, const Access& like, ProcessId process, bool keeps_answers);
  Privilege privilege() const { return privilege_; }
  Origin origin() const { return origin_; }
  bool has_event() const { return next_event_ < batch_.events.size(); }
  TraceEvent take_event();
  /// Whether the last event that it took came before its trace's window, and it has had no references since.
  bool is_in_past() const { return is_in_past_; }
  /// An event as calls over the machine's whole pages,
  std::vector<TraceEvent> round(const TraceEvent& event) {
    return rounding_ ? (*rounding_)(event) : std::vector{event};
  }
  /// and one of those as calls over its addresses.
  std::vector<TraceEvent> place(const TraceEvent& event) {
    return segments_ ? (*segments_)(event) : image_.remap(event);
  }

  /// Takes up its creator's address space, or a copy of that.
  void inherit(const Program& creator, bool shares_memory);
  void become_thread_of(const Program& creator) {
    inherit(creator, true);
    process_ = creator.process_;
    segments_ = creator.segments_;
  }

  /// The references at hand, at the machine's addresses. Of one that crosses a page, only the start is right.
  Span<const Reference> ahead() const {
    return Span<const Reference>(moved_ ? remapped_ : batch_.references).from(next_);
  }
  /// The same, as the trace has them.
  Span<const Reference> recorded() const { return Span<const Reference>(batch_.references).from(next_); }
  const Batch& batch() const { return batch_; }
  /// Of the next reference, in that.
  std::size_t index() const { return next_; }
  VirtualAddress recorded_address(std::size_t distance) const { return batch_.references[next_ + distance].address; }
  /// One for each of `ahead()`, or none if the trace has none.
  Span<const Operation> operations() const {
    return Span<const Operation>(batch_.operations).from(batch_.operations.empty() ? 0 : next_);
  }
  bool has_bubbles() const { return !batch_.bubbles.empty(); }
  /// Those ahead of the next reference.
  u32 bubbles() const { return next_ < batch_.bubbles.size() ? batch_.bubbles[next_] : 0; }
  void complete(std::size_t references) {
    next_ += references;
    progress_ += references;
  }

  void issue(u64 number, Cycles start) { flight_ = {number, start, 0, false, {}, MissKind::none}; }
  const Flight& flight() const { return flight_; }
  bool in_flight() const { return flight_.number != 0; }
  bool needs_payload() const { return in_flight() || has_bubbles() || keeps_answers_; }
  bool has_attempted() const { return flight_.faulted; }
  bool has_begun() const { return flight_.faulted || flight_.done_bytes > 0; }
  void note_fault(Cycles when) {
    if (!std::exchange(flight_.faulted, true)) flight_.first_fault = when;
  }
  /// A hart takes the fault itself, and does not come back to the reference.
  void abandon() {
    flight_ = {};
    ++next_;
  }
  void note_answer(Fault fault, PhysicalAddress physical) {
    answers_[flight_.done_bytes > 0 ? 1 : 0] = {fault, physical};
  }
  /// For each of its pages.
  const std::array<std::pair<Fault, PhysicalAddress>, 2>& answers() const { return answers_; }
  /// What the OS had to do about it.
  void note_remedy(MissKind remedy) { flight_.worst = std::max(flight_.worst, remedy); }

  /// The part of the current reference that comes next.
  ReferencePart piece() { return piece_of(0, flight_.done_bytes); }
  /// The part of the reference `distance` further on that starts `offset` bytes in.
  ReferencePart piece_of(std::size_t distance, unsigned offset) {
    const Reference& reference = batch_.references[next_ + distance];
    const VirtualAddress recorded = reference.address + offset;
    const u64 bytes = std::min<u64>(reference.size - offset, page_size_.room(recorded));
    return {
        recorded, {place(recorded, reference.kind), reference.kind, privilege_, origin_}, static_cast<unsigned>(bytes)};
  }
  void complete(const ReferencePart& piece) {
    ++progress_;
    flight_.faulted = false;
    flight_.worst = MissKind::none;
    flight_.done_bytes += piece.bytes;
    if (flight_.done_bytes < batch_.references[next_].size) return;
    ++next_;
    flight_ = {};
  }
  /// The pieces completed so far.
  u64 progress() const { return progress_; }
  /// Whether this is the first time that the page is noted, since the last system call.
  bool note_page(VirtualAddress address) { return seen_.add(page_size_.number(address)); }
  const PageSet& noted_pages() const { return seen_; }

 private:
  VirtualAddress place(VirtualAddress address, AccessKind kind) {
    if (origin_ != Origin::model) return address;
    return segments_ ? (*segments_)(address, kind) : image_.remap(address);
  }
  void start_batch();
  void place_batch();

  ProcessId id_;
  ProcessId process_;
  ProgramImage& image_;
  PageSize page_size_;
  std::shared_ptr<SegmentRemap> segments_;
  std::shared_ptr<PageRounding> rounding_;
  Batch batch_;
  std::vector<Reference> remapped_;
  bool moved_ = false;
  bool is_in_past_ = false;
  bool keeps_answers_ = false;
  Privilege privilege_ = Privilege::user;
  Origin origin_ = Origin::model;
  std::array<std::pair<Fault, PhysicalAddress>, 2> answers_{};
  std::size_t next_event_ = 0;
  std::size_t next_ = 0;
  Flight flight_;
  u64 progress_ = 0;
  PageSet seen_;
};

}  // namespace mmusim
