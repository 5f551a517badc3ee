// Where one process stands in its trace: the CPU's saved registers for it.
#pragma once

#include <mmusim/base/page_set.h>
#include <mmusim/hw/cpu/flight.h>
#include <mmusim/regs/extensions.h>
#include <mmusim/trace/instructions.h>
#include <mmusim/trace/placement.h>
#include <mmusim/trace/workload.h>

namespace mmusim {

/// What the processes of one trace share.
struct ProgramImage {
  AddressRemap remap;
  InstructionRule rule;
};

class Program {
 public:
  /// What the MMU has said of each page of a reference.
  using Answers = std::array<std::pair<Fault, PhysicalAddress>, 2>;

  Placement placement;
  Flight flight;
  PageSet announced;               ///< The pages of which the OS has heard since the last system call.
  std::optional<Answers> answers;  ///< For a source that wants them, and so has one reference at a time.

  Program(ProcessId id, ProgramImage& image, PageSize page_size)
      : placement(image.remap, page_size), id_(id), process_(id), rule_(image.rule) {}

  ProcessId id() const { return id_; }
  /// The same, unless this is a further thread of a process.
  ProcessId process() const { return process_; }
  const InstructionRule& rule() const { return rule_; }
  Privilege privilege() const { return privilege_; }
  Origin origin() const { return origin_; }

  void become_child_of(const Program& creator, bool borrows_memory);
  void become_thread_of(const Program& creator);

  Workload::Supply refill(Workload& workload, Cycles now = {});
  /// The same, for a source that makes its own batches.
  void load(Batch batch);
  /// The same for a hart's references, which are like this access and are not remapped. It takes the batch's contents
  /// in exchange for the last one's.
  void take_executed(Batch& batch, const Access& like, ProcessId process);

  bool has_event() const { return next_event_ < batch_.events.size(); }
  TraceEvent take_event();
  /// Whether the last event that it took came before its trace's window, and it has had no references since.
  bool is_in_past() const { return is_in_past_; }

  bool has_reference() const { return !has_event() && next_ < batch_.references.size(); }
  /// The references at hand, at the machine's addresses. Of one that crosses a page, only the start is right.
  Span<const Reference> ahead() const {
    return Span<const Reference>(moved_.empty() ? batch_.references : moved_).from(next_);
  }
  /// The same, as the trace has them.
  Span<const Reference> recorded() const { return Span<const Reference>(batch_.references).from(next_); }
  const Batch& batch() const { return batch_; }
  /// Of the next reference, in that.
  std::size_t index() const { return next_; }
  /// One for each of `ahead()`, or none if the trace has none.
  Span<const Operation> operations() const {
    return Span<const Operation>(batch_.operations).from(batch_.operations.empty() ? 0 : next_);
  }
  bool has_bubbles() const { return !batch_.bubbles.empty(); }
  /// Those ahead of the next reference.
  u32 bubbles() const { return next_ < batch_.bubbles.size() ? batch_.bubbles[next_] : 0; }
  bool needs_payload() const { return flight.is_under_way() || has_bubbles() || answers; }

  /// The part of the current reference that comes next.
  ReferencePart piece() {
    const Reference& reference = batch_.references[next_];
    const VirtualAddress recorded = reference.address + flight.done_bytes;
    const u64 bytes = std::min<u64>(reference.size - flight.done_bytes, placement.page_size().room(recorded));
    const VirtualAddress placed = origin_ == Origin::model ? placement.place(recorded, reference.kind) : recorded;
    return {recorded, {placed, reference.kind, privilege_, origin_}, static_cast<unsigned>(bytes)};
  }

  void complete(std::size_t references) {
    next_ += references;
    progress_ += references;
  }

  void complete(const ReferencePart& piece) {
    ++progress_;
    remake(flight, flight.number, flight.done_bytes + piece.bytes, false, flight.first_fault);
    if (flight.done_bytes == batch_.references[next_].size) leave_reference();
  }

  /// A hart does so after a fault, which it takes itself.
  void leave_reference() {
    flight = {};
    ++next_;
  }

  /// The pieces completed so far.
  u64 progress() const { return progress_; }

 private:
  void start_batch();

  ProcessId id_;
  ProcessId process_;
  InstructionRule& rule_;
  Privilege privilege_ = Privilege::user;
  Origin origin_ = Origin::model;
  Batch batch_;
  std::vector<Reference> moved_;
  bool is_in_past_ = false;
  std::size_t next_event_ = 0;
  std::size_t next_ = 0;
  u64 progress_ = 0;
};

}  // namespace mmusim
