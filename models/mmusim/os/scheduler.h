// Keeps the processes, and shares the CPU among them round robin.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/os/process.h>

namespace mmusim {

class Scheduler {
 public:
  Scheduler(Cycles time_slice, Stats& stats) : time_slice_(time_slice), stats_(stats) {}

  /// It becomes ready at `start`.
  Process& create(ProcessId id, Cycles start);
  /// The process stays in memory until `bury`.
  void end(Process& process, ProcessReport report);
  /// Forgets the processes that have ended, and returns them.
  std::vector<ProcessId> bury();
  /// Makes ready the processes whose start lies ahead.
  void start_all_now() { start_up_to(Cycles::never()); }

  void block(Process& process, ProcessState reason);
  /// Wakes those blocked for `reason`; if a page is given, only those that hold it.
  void wake_all(ProcessState reason, const Page* page = nullptr);
  void wake(ProcessId id, ProcessState reason);
  std::size_t count(ProcessState state) const;

  /// The process that should run, or null. The running one is preempted only if `may_preempt`.
  Process* choose(Cycles now, bool may_preempt);
  Process* running() const { return running_; }
  bool is_finished() const { return processes_.size() == ended_.size(); }
  bool expects_arrivals() const { return !unborn_.empty(); }
  /// When `choose` would next answer differently, if nothing else happens.
  Cycles deadline() const;

  const std::map<ProcessId, ProcessReport>& reports() const { return reports_; }

 private:
  void start_up_to(Cycles now);
  template <class Predicate>
  void wake_if(Predicate wanted);

  Cycles time_slice_;
  Stats& stats_;
  std::map<ProcessId, Process> processes_;
  std::multimap<Cycles, Process*> unborn_;
  std::deque<Process*> ready_;
  std::vector<Process*> blocked_;
  std::vector<ProcessId> ended_;
  Process* running_ = nullptr;
  Cycles slice_end_;
  std::map<ProcessId, ProcessReport> reports_;
};

}  // namespace mmusim
