// Keeps the processes, and shares each core among them round robin.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/os/drivers/processor.h>
#include <mmusim/os/scheduling/run_queues.h>

namespace mmusim {

class Scheduler {
 public:
  Scheduler(Cycles time_slice, Stats& stats) : time_slice_(time_slice), stats_(stats) {}

  /// Before any process exists. What follows then concerns the core that `processor` is on.
  void serve_cores(const Topology& topology, const Processor& processor) {
    run_queues_ = detail::RunQueues(topology);
    cores_.resize(topology.cores);
    processor_ = &processor;
  }

  /// From `start` it awaits admission.
  Process& create(ProcessId id, Cycles start);
  /// It is ready at once.
  Process& create_thread(ProcessId id, Process& creator);
  /// Null if there is none.
  Process* find(ProcessId id);
  /// A set that holds none of the machine's cores is ignored.
  void set_affinity(Process& process, const CoreSet& allowed);
  /// The process stays in memory until `bury`.
  void end(Process& process, ProcessReport report);
  /// Forgets the processes that have ended, and returns them.
  std::vector<ProcessId> bury();
  void start_up_to(Cycles now);
  /// Those too whose start lies ahead.
  void start_all_now() { start_up_to(Cycles::never()); }

  void block(Process& process, ProcessState reason) { move(process, reason); }
  void block_for_frame(Process& process) {
    process.remedy = MissKind::disk;
    block(process, ProcessState::awaits_frame);
  }
  /// Wakes those blocked for `reason`; if a page is given, only those that hold it.
  void wake_all(ProcessState reason, const Page* page = nullptr);
  void wake(ProcessId id, ProcessState reason);
  void wake_those_left_waiting();
  /// Whether another core has yet to let go of a process that has ended.
  bool expects_burials() const;
  std::size_t count(ProcessState state) const {
    return state == ProcessState::ready ? run_queues_.count_waiting() : queue(state).size();
  }
  std::size_t count_running() const { return run_queues_.count_running(); }
  /// The blocked process that has been in this state longest, or null.
  Process* longest_in(ProcessState state) const { return queue(state).empty() ? nullptr : queue(state).front(); }
  /// In order of number. The running process counts as ready.
  std::vector<Process*> all_in(std::initializer_list<ProcessState> states);

  /// Pins the page of the process's fault, until `let_go`.
  void hold(Process& process, Page& page, const std::vector<Page*>& others = {});
  void let_go(Process& process);
  /// For a page that one thread has unmapped or replaced while another holds it.
  void take_from_holders(const Page& page);

  /// The OS is left, and is entered again. The time between goes to the running process, or to waiting.
  void note_leaving(Cycles now, bool waits_for_disk);
  void note_entry(Cycles now);
  Cycles disk_wait() const { return disk_wait_; }

  /// The process that should run, or null. The running one is preempted only if `may_preempt`.
  Process* choose(Cycles now, bool may_preempt);
  Process* running() const { return running_on(core()); }
  Process* running_on(CoreId core) const { return run_queues_.running(core); }
  /// Whether a process that last ran on this core waits for a page or a frame.
  bool has_one_waiting_for_memory() const;
  /// The cores that must look at their queues, since the last call.
  CoreSet take_cores_to_wake() { return run_queues_.take_changed().without(core()); }
  /// The core is told to run this process, or none. Returns what it was told before.
  const Process* hand_to_cpu(Process* process);
  bool is_finished() const { return processes_.size() == count(ProcessState::ended); }
  bool expects_arrivals() const { return !unborn_.empty(); }
  /// When `choose` would next answer differently, if nothing else happens.
  Cycles deadline() const;

  const std::map<ProcessId, Process>& processes() const { return processes_; }
  const std::map<ProcessId, ProcessReport>& reports() const { return reports_; }

 private:
  bool is_on_other_core(const Process& process) const;

  using Queue = std::list<Process*>;

  struct CoreState {
    Cycles slice_end;
    Cycles left_at;
    bool waits_for_disk = false;
    Process* on_cpu = nullptr;
  };

  CoreId core() const { return processor_ != nullptr ? processor_->core() : CoreId{}; }
  Process& enrol(ProcessId id);
  Queue& queue(ProcessState state) { return queues_[raw(state)]; }
  const Queue& queue(ProcessState state) const { return queues_[raw(state)]; }
  /// To the back of that state's queue.
  void move(Process& process, ProcessState state);

  Cycles time_slice_;
  Stats& stats_;
  std::map<ProcessId, Process> processes_;
  std::multimap<Cycles, Process*> unborn_;
  std::array<Queue, raw(ProcessState::ended) + 1> queues_;  ///< Of those that are neither unborn nor ready.
  detail::RunQueues run_queues_{Topology{}};
  std::vector<CoreState> cores_{1};
  const Processor* processor_ = nullptr;
  Cycles disk_wait_;
  std::map<ProcessId, ProcessReport> reports_;
};

}  // namespace mmusim
