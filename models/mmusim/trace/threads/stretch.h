// A piece of one thread's trace that runs whole: some references, or one call.
#pragma once

#include <mmusim/trace/slices.h>

#include <memory>
#include <optional>
#include <vector>

namespace mmusim::detail {

/// A process's threads, in order of creation. The first lasts as long as the process.
using ThreadIndex = std::size_t;

/// The end of a stretch, for which other threads may wait.
struct Milestone {
  std::optional<Cycles> reached;
  std::vector<ThreadIndex> sleepers;
};

struct ByteRange {
  VirtualAddress first;
  VirtualAddress last;

  bool overlaps(const ByteRange& other) const { return first <= other.last && other.first <= last; }
};

class Stretch {
 public:
  explicit Stretch(Batch contents) : batch(std::move(contents)) {}

  Batch batch;
  std::vector<std::shared_ptr<Milestone>> needs;
  std::shared_ptr<Milestone> end = std::make_shared<Milestone>();
  std::optional<ThreadIndex> creates;
  bool ends_thread = false;

  /// The first of its references that touches the range.
  std::optional<std::size_t> first_touch(const ByteRange& range, bool only_stores = false);

 private:
  std::vector<PageNumber> pages_;  ///< In order, once they have been asked for.
};

/// A batch for each thread that has references in this one, in order of appearance.
std::vector<Batch> split_by_thread(const Batch& batch);
/// The addresses whose meaning a call changes.
std::vector<ByteRange> ranges_of(const TraceEvent& call);

}  // namespace mmusim::detail
