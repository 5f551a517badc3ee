// Deals a trace out to its processes, and says when one must wait for another.
#pragma once

#include <mmusim/trace/processes/backlog.h>
#include <mmusim/trace/processes/signals.h>
#include <mmusim/trace/source.h>

#include <set>

namespace mmusim::detail {

/// Every trace is read once from start to end, so a file, a pipe and a live program go the same way. A process that
/// wants its next batch reads on, past those of others. If that batch is nowhere near, the process was asleep in the
/// recording, and it sleeps here too until the reading gets there.
///
/// Processes go by the trace's numbers. A sleeper is a thread, by its number in the run.
class ProcessOrder {
 public:
  enum class Found : u8 { batch, nothing_yet, end };

  /// What the OS has yet to hear.
  struct News {
    std::vector<ProcessId> strangers;  ///< Processes that no fork creates.
    std::vector<ProcessId> woken;      ///< Sleepers.
  };

  /// More than a host lets other processes do while one is ready to run, in the unit of `weight_of`.
  static constexpr u64 usual_reach = bit(22);

  /// `source` gives even batches.
  explicit ProcessOrder(std::unique_ptr<TraceSource> source, u64 reach = usual_reach)
      : source_(std::move(source)), reach_(reach), backlog_(2 * reach) {}

  /// The processes of a table, which has no calls by which they could wait, then overlap.
  void serve_several_cores() { has_several_cores_ = true; }

  /// With `nothing_yet`, the sleeper is woken when there is something.
  Found next(ProcessId process, Batch& batch, ProcessId sleeper);
  /// When the signal was sent, or zero if that is long ago. With nothing, the sleeper is woken when it is.
  std::optional<Cycles> await(ProcessId process, Signal signal, ProcessId sleeper);
  void send(Signal signal, Cycles now);

  void note_birth(ProcessId parent, ProcessId child) { processes_[parent].unborn.erase(child); }
  /// Drops what is left of the process's trace, and lets go whoever waits for any of it.
  void end(ProcessId process, Cycles now);
  /// Reads until some process has something to do, in case all are asleep or have ended.
  void find_work();

  News take_news() { return std::exchange(news_, {}); }

  SourceStatus status() const { return source_->status(); }
  /// Those that have been read so far. Null if the trace has none.
  const TraceSymbols* symbols() const { return symbols_.get(); }

 private:
  struct Process {
    u64 last_seen = 0;
    std::vector<ProcessId> sleepers;  ///< For want of a batch.
    std::set<ProcessId> unborn;       ///< Children whose forks have been read, and not yet made.
    bool has_threads = false;
    /// After a vfork. Its parent cannot go on, so it must wait for nothing.
    bool borrows_memory = false;
    bool has_ended = false;
  };
  /// A signal that has been read.
  struct Sending {
    u64 position = 0;
    std::vector<ProcessId> sleepers{};
    std::optional<Cycles> time{};
  };

  bool read();
  void note(const TraceEvent& event, Process& process);
  void set_aside();
  u64 reach() const;
  void release(Signal signal, Sending& sending, Cycles now);
  void wake(std::vector<ProcessId>& sleepers);

  std::unique_ptr<TraceSource> source_;
  u64 reach_;
  Batch head_;
  Backlog backlog_;
  std::shared_ptr<TraceSymbols> symbols_;
  std::map<ProcessId, Process> processes_;
  std::set<ProcessId> asleep_;  ///< Those that have sleepers.
  std::size_t living_ = 0;
  std::map<Signal, Sending> signals_;
  std::deque<Signal> lately_sent_;
  News news_;
  u64 position_ = 0;  ///< The weight of all that has been read.
  bool has_ended_ = false;
  bool has_several_cores_ = false;
  // What the trace has shown so far.
  bool has_forks_ = false;
  bool has_waits_ = false;  ///< Its own, or those that its calls imply.
  bool is_in_past_ = false;
};

}  // namespace mmusim::detail
