// The batches that have been read from a trace, and that their processes have not yet asked for.
#pragma once

#include <mmusim/trace/record.h>

#include <cstdio>
#include <deque>
#include <map>

namespace mmusim::detail {

/// How much of a trace a batch is, in references or as many as take the same memory.
inline u64 weight_of(const Batch& batch) { return batch.references.size() + 16; }

/// One process can get any distance ahead of another, so what memory should not hold goes to a file with no name.
class Backlog {
 public:
  explicit Backlog(u64 most_in_memory) : most_in_memory_(most_in_memory) {}

  bool is_empty() const { return queues_.empty(); }

  /// Leaves an old batch in its place, for that one's memory.
  void push(Batch& batch);
  /// False if the process has none.
  bool pop(ProcessId process, Batch& batch);
  void drop(ProcessId process);

 private:
  struct Entry {
    Batch batch;
    // If it is in the file.
    long offset = 0;
    std::size_t bytes = 0;
  };

  Entry spill(const Batch& batch);
  void restore(const Entry& entry, Batch& batch) const;
  void forget(const Entry& entry);

  u64 most_in_memory_;
  u64 in_memory_ = 0;
  std::map<ProcessId, std::deque<Entry>> queues_;  ///< None is empty.
  Batch spare_;
  std::shared_ptr<std::FILE> file_;
  long end_of_file_ = 0;
  u64 in_file_ = 0;
};

}  // namespace mmusim::detail
