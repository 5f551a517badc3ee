// The traces of a run, served as one stream of batches for each process.
#pragma once

#include <mmusim/trace/processes/process_order.h>
#include <mmusim/trace/threads/thread_order.h>

#include <deque>
#include <map>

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
      wait,  ///< For another process, until it is woken.
      // Where threads run apart.
      new_thread,  ///< It is `other`.
      sleep,       ///< Until another thread wakes it, or failing that `until`.
      news,        ///< Others must be woken before it goes on.
    };
    Kind kind;
    ProcessId other{};
    Cycles until = Cycles::never();
  };

  /// What the OS must hear, of one trace.
  struct News {
    std::vector<Arrival> arrivals;
    std::vector<ProcessId> woken;

    bool is_empty() const { return arrivals.empty() && woken.empty(); }
  };

  /// Adds a trace whose first process starts at `start` and makes the calls in `prologue` before anything else.
  void add(std::string name, std::unique_ptr<TraceSource> source, Cycles start = {},
           std::vector<TraceEvent> prologue = {});

  /// The first process of each trace.
  const std::vector<Arrival>& arrivals() const { return arrivals_; }

  /// For several cores: threads get batches of their own.
  void run_threads_apart(detail::ThreadOrder::Limits limits = {});

  /// The thread has done all that it was given, by `now`. A batch is one event, or references.
  Supply next(ProcessId thread, Batch& batch, Cycles now = {});
  /// Creates the child that a fork event of `parent` names.
  ProcessId fork(ProcessId parent, const TraceEvent& event);
  /// The process starts on its exit.
  void exit(ProcessId process, Cycles now);
  /// The OS has ended the thread, for whatever reason. What is left of its trace is dropped.
  void end(ProcessId thread, Cycles now = {});
  /// Any of those calls may leave some.
  News take_news(std::size_t trace);
  /// When the OS has no process left: reads on to any that is yet to come.
  News find_latecomers();

  std::size_t traces() const { return traces_.size(); }
  std::size_t processes() const { return members_.size(); }
  std::size_t trace_of(ProcessId process) const { return members_[raw(process)].trace; }
  const std::string& trace_name(std::size_t trace) const { return traces_[trace].name; }
  SourceStatus trace_status(std::size_t trace) const { return traces_[trace].order.status(); }
  /// Those that have been read so far. Null if the trace has none.
  const TraceSymbols* symbols_of(std::size_t trace) const { return traces_[trace].order.symbols(); }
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
    detail::ProcessOrder order;
    std::set<ProcessId> enrolled{};  ///< By the numbers that the trace uses.
    std::vector<ProcessId> woken_threads{};
  };
  struct Member {
    std::size_t trace;
    ProcessId recorded_as;
    // As a thread.
    ProcessId process{};
    detail::ThreadIndex index = 0;
    u32 number = 0;
    std::optional<detail::Signal> awaited{};
    // As a process.
    std::vector<TraceEvent> prologue{};  ///< Last first.
    std::unique_ptr<detail::ThreadOrder> order{};
    std::map<detail::ThreadIndex, ProcessId> threads{};
  };

  ProcessId enrol(std::size_t trace, ProcessId recorded_as);
  std::optional<Supply> finish_waiting(ProcessId thread, Cycles now);
  Supply next_of_process(ProcessId thread, Batch& batch);

  // In threads/workload_threads.cpp.
  Supply next_of_thread(ProcessId thread, Batch& batch, Cycles now);
  std::optional<Supply> read_for_thread(ProcessId thread, Batch& batch);
  Supply create_thread(Member& process, detail::ThreadIndex index);
  Supply wake_threads(Member& process);
  void name_target(const Member& process, TraceEvent& affinity) const;

  std::deque<Trace> traces_;
  std::deque<Member> members_;
  std::vector<Arrival> arrivals_;
  std::optional<detail::ThreadOrder::Limits> limits_;
  u64 held_back_ = 0;
};

}  // namespace mmusim
