// The traces of a run, served as one stream of batches for each process.
#pragma once

#include <mmusim/trace/source.h>
#include <mmusim/trace/threads/thread_order.h>

#include <deque>
#include <map>
#include <set>

namespace mmusim {

/// A process that no fork creates.
struct Arrival {
  ProcessId process{};
  Cycles start;
  std::size_t trace = 0;
};

/// Processes are numbered from zero across all traces, in order of creation. Threads that run apart have numbers
/// among them, and a process's own number stands for its first thread.
class Workload {
 public:
  struct Supply {
    enum class Kind : u8 {
      batch,
      end,
      wait,     ///< The trace can only be read in order, and `other` comes first.
      arrival,  ///< Likewise, and `other` is new.
      // Where threads run apart.
      new_thread,  ///< It is `other`.
      sleep,       ///< Until another thread wakes it, or failing that `until`.
      wake,        ///< Those in `woken`.
    };
    Kind kind;
    ProcessId other{};
    Cycles until = Cycles::never();
    Span<const ProcessId> woken{};
  };

  /// Adds a trace whose first process starts at `start` and makes the calls in `prologue` before anything else.
  void add(std::string name, std::unique_ptr<TraceSource> source, Cycles start = {},
           std::vector<TraceEvent> prologue = {});

  const std::vector<Arrival>& arrivals() const { return arrivals_; }
  /// For several cores: threads get batches of their own, and a trace that is read in order is read ahead, so that its
  /// processes need not take turns.
  void run_threads_apart(detail::ThreadOrder::Limits limits = {}) { limits_ = limits; }

  /// The process has done all that it was given, by `now`.
  Supply next(ProcessId process, Batch& batch, Cycles now = {});
  /// Creates the child that a fork event of `parent` names.
  ProcessId fork(ProcessId parent, const TraceEvent& event);
  /// Drops whatever is left of this process's trace.
  void end(ProcessId process);

  std::size_t traces() const { return traces_.size(); }
  std::size_t processes() const { return members_.size(); }
  std::size_t trace_of(ProcessId process) const { return members_[raw(process)].trace; }
  const std::string& trace_name(std::size_t trace) const { return traces_[trace].name; }
  SourceStatus trace_status(std::size_t trace) const { return traces_[trace].source->status(); }
  /// Those that have been read so far. Null if the trace has none.
  const TraceSymbols* symbols_of(std::size_t trace) const { return traces_[trace].symbols.get(); }
  std::string process_name(ProcessId process) const;
  std::optional<double> fraction_read() const;
  ProcessId process_of(ProcessId thread) const { return members_[raw(thread)].process; }
  /// In its trace.
  u32 thread_number(ProcessId thread) const { return members_[raw(thread)].number; }
  /// How often a thread waited because the trace could not be read far enough ahead.
  u64 held_back() const { return held_back_; }

 private:
  struct Trace {
    std::string name;
    std::unique_ptr<TraceSource> source;
    bool in_order = false;
    std::map<ProcessId, ProcessId> members;  ///< By the number that the trace uses.
    Batch head;                              ///< When read in order, the batch that is next.
    bool has_head = false;
    // Where it is read ahead. Processes go by the trace's numbers.
    std::map<ProcessId, std::deque<Batch>> set_aside;
    u64 bytes_set_aside = 0;
    std::set<ProcessId> forked;
    std::shared_ptr<TraceSymbols> symbols;
  };
  struct Member {
    std::size_t trace;
    ProcessId recorded_as;
    std::vector<TraceEvent> prologue;
    std::unique_ptr<TraceSource> own_source;
    bool threaded = false;
    bool ended = false;
    // As a thread.
    ProcessId process{};
    detail::ThreadIndex index = 0;
    u32 number = 0;
    // As a process.
    std::unique_ptr<detail::ThreadOrder> order{};
    std::map<detail::ThreadIndex, ProcessId> threads{};
  };

  ProcessId enrol(std::size_t trace, ProcessId recorded_as);
  Supply next_of_process(ProcessId process, Batch& batch);
  Supply next_in_order(ProcessId process, Batch& batch);
  static bool read(Trace& trace, TraceSource& source, Batch& batch);
  static bool read_head(Trace& trace);
  bool set_head_aside(Trace& trace);
  // In threads/workload_threads.cpp.
  Supply next_of_thread(ProcessId thread, Batch& batch, Cycles now);
  std::optional<Supply> read_for_thread(const Member& thread, Batch& batch);
  Supply create_thread(Member& process, detail::ThreadIndex index);
  Supply wake_threads(Member& process);
  void name_target(const Member& process, TraceEvent& affinity) const;
  std::unique_ptr<TraceSource> threaded_if_few(std::unique_ptr<TraceSource> source);

  std::deque<Trace> traces_;
  std::deque<Member> members_;
  std::vector<Arrival> arrivals_;
  unsigned threads_ = 0;  ///< Of the host.
  std::optional<detail::ThreadOrder::Limits> limits_;
  std::vector<ProcessId> woken_;
  u64 held_back_ = 0;
};

}  // namespace mmusim
