// Where one process stands in its trace: the CPU's saved registers for it.
#pragma once

#include <mmusim/trace/instructions.h>
#include <mmusim/trace/remap.h>
#include <mmusim/trace/workload.h>

#include <unordered_set>

namespace mmusim {

/// What the processes of one trace share.
struct ProgramImage {
  AddressRemap remap;
  InstructionRule rule;
};

/// The part of a reference that lies in one page. Each is translated, and may trap, on its own.
struct Piece {
  VirtualAddress recorded;  ///< As the trace has it.
  Access access;            ///< As the machine sees it.
  unsigned bytes;
};

class Program {
 public:
  Program(ProcessId id, ProgramImage& image, PageSize page_size) : id_(id), image_(image), page_size_(page_size) {}

  ProcessId id() const { return id_; }
  ProgramImage& image() const { return image_; }

  bool needs_batch() const { return !has_event() && next_ == batch_.references.size(); }
  Workload::Supply refill(Workload& workload);
  bool has_event() const { return next_event_ < batch_.events.size(); }
  Event take_event();

  /// The references at hand, at the machine's addresses. Of one that crosses a page, only the start is right.
  Span<const Reference> ahead() const {
    return Span<const Reference>(moved_ ? remapped_ : batch_.references).from(next_);
  }
  void complete(std::size_t references) {
    next_ += references;
    progress_ += references;
  }

  /// Whether the current reference has been issued, and has trapped since.
  bool in_flight() const { return in_flight_; }
  void issue() { in_flight_ = true; }
  /// The part of the current reference that comes next.
  Piece piece() const { return piece_of(0, done_bytes_); }
  /// The part of the reference `distance` further on that starts `offset` bytes in.
  Piece piece_of(std::size_t distance, unsigned offset) const;
  /// Notes an attempt at the piece, and says whether there was one before.
  bool attempt() { return std::exchange(attempted_, true); }
  void complete(const Piece& piece);
  /// The pieces completed so far.
  u64 progress() const { return progress_; }

  /// Whether this is the first time that the page is asked about, since the last system call.
  bool is_new_page(VirtualAddress address) { return seen_.insert(page_size_.number(address)).second; }

 private:
  ProcessId id_;
  ProgramImage& image_;
  PageSize page_size_;
  Batch batch_;
  std::vector<Reference> remapped_;
  bool moved_ = false;
  std::size_t next_event_ = 0;
  std::size_t next_ = 0;
  unsigned done_bytes_ = 0;
  bool in_flight_ = false;
  bool attempted_ = false;
  u64 progress_ = 0;
  std::unordered_set<PageNumber> seen_;
};

}  // namespace mmusim
