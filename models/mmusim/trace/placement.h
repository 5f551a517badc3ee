// Where one process's addresses and mapping calls go on the machine.
#pragma once

#include <mmusim/trace/page_rounding.h>
#include <mmusim/trace/segment_remap.h>

#include <memory>

namespace mmusim {

class Placement {
 public:
  /// `remap` is that of the process's whole trace.
  Placement(AddressRemap& remap, PageSize page_size);

  PageSize page_size() const { return page_size_; }
  VirtualAddress place(VirtualAddress address, AccessKind kind) {
    return segments_ ? (*segments_)(address, kind) : remap_(address);
  }
  /// Before a batch's references are made. Empty if they all stay where they are.
  void place(const Batch& batch, std::vector<Reference>& moved);

  /// An event as calls over the machine's whole pages,
  std::vector<TraceEvent> round(const TraceEvent& event);
  /// and one of those as calls over its addresses.
  std::vector<TraceEvent> place(const TraceEvent& event) { return segments_ ? (*segments_)(event) : remap_(event); }

  /// Takes up a copy of its creator's address space, or borrows that until an exec.
  void inherit(const Placement& creator, bool borrows);
  void share(const Placement& creator);
  void note_exec();

 private:
  AddressRemap& remap_;
  PageSize page_size_;
  std::shared_ptr<SegmentRemap> segments_;
  std::shared_ptr<PageRounding> rounding_;
};

}  // namespace mmusim
