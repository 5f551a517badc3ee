// Keeps a guest's translated references as a trace, with a process for each address space, its page sizes and its
// fences.
#pragma once

#include <mmusim/base/events.h>
#include <mmusim/base/output_file.h>
#include <mmusim/base/range_map.h>
#include <mmusim/trace/mmt/writer.h>

namespace mmusim::guest {

class GuestRecorder {
 public:
  /// With `follows_marks`, the trace is of the region that the guest marks, if it does.
  GuestRecorder(std::string path, bool follows_marks);

  void listen(Listener& listener);
  /// Returns how many references it has.
  u64 finish();

 private:
  struct Leaf {
    PageSize size;
    bool is_global = false;

    bool operator==(const Leaf& other) const { return size == other.size && is_global == other.is_global; }
  };
  struct Space {
    ProcessId process;
    Asid asid;
    RangeMap<Leaf> leaves{};  ///< Those that the trace has told.
  };

  void start();
  bool tell_leaf(Space& space, VirtualAddress address, const event::HartReferences& references);
  void add_fence(const event::Fence& fence);
  void write(ProcessId process, TraceEvent event);
  void add(const event::HartReferences& references);
  void flush();

  std::string path_;
  bool follows_marks_;
  bool is_recording_ = true;
  std::optional<OutputFile> file_;
  std::optional<MmtWriter> writer_;
  std::map<u64, Space> spaces_;       ///< By satp.
  std::array<u64, 256> looked_up_{};  ///< One more than the number of each page, since the last fence or switch.
  Batch pending_;
};

}  // namespace mmusim::guest
