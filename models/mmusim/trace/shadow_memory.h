// What every byte of every process should hold: the oracle of --check. It knows nothing of frames, tables or swap.
#pragma once

#include <mmusim/trace/file_contents.h>
#include <mmusim/trace/record.h>

#include <map>
#include <memory>

namespace mmusim {

class ShadowMemory {
 public:
  /// A private mapping of a file takes its own copy in units of `page_size`.
  explicit ShadowMemory(PageSize page_size) : page_size_(page_size) {}

  /// Follows a system call. For a fork, `event.child` is the new process.
  void apply(ProcessId process, const TraceEvent& event);
  /// Whether a hint allows this value too, in a byte that the process has not written since. After MADV_FREE it may be
  /// zero. A private mapping that was populated or locked may not see what a shared one writes to the file.
  bool hint_allows(ProcessId process, VirtualAddress address, u8 value);
  void forget(ProcessId process) { spaces_.erase(process); }

  /// The bytes lie within one page.
  void store(ProcessId process, VirtualAddress address, Span<const u8> bytes);
  void load(ProcessId process, VirtualAddress address, Span<u8> into);

 private:
  using Bytes = std::vector<u8>;
  using Pages = std::map<u64, Bytes>;

  struct Object {
    FileId file{};
    Pages written;
  };
  /// A range that shows an object. Everything else is private, and starts as zeros.
  struct Window {
    u64 last;
    std::shared_ptr<Object> object;
    u64 offset;
    bool shared;
  };
  struct Space {
    Pages own;
    std::map<u64, Window> windows;
    Pages hinted;  ///< Not zero at each byte that a hint covers, until the process writes it.
  };

  Space& space_of(ProcessId process);
  void free_lazily(Space& space, u64 first, u64 last) const;
  void populate(Space& space, u64 first, u64 last) const;
  void take_copies(ProcessId process, const TraceEvent& touched);
  /// Removes a range, and returns what it held.
  static Space cut_out(Space& space, u64 first, u64 last);
  static void move(Space& space, u64 first, u64 last, u64 distance);
  static const Window* window_at(const Space& space, u64 address, u64& offset);
  std::shared_ptr<Object> object_for(const TraceEvent& event);
  void read_object(const Object& object, u64 offset, Span<u8> into) const;

  PageSize page_size_;
  std::map<ProcessId, std::shared_ptr<Space>> spaces_;  ///< A vfork shares one.
  std::map<std::pair<Backing, std::string>, std::shared_ptr<Object>> named_;
};

}  // namespace mmusim
