// The OS as a module: it is entered by traps, and reaches hardware through its sockets alone.
#pragma once

#include <mmusim/os/cores/other_cores.h>
#include <mmusim/os/drivers/table_isolation.h>
#include <mmusim/os/faults/collapse_daemon.h>
#include <mmusim/os/faults/fault_handler.h>
#include <mmusim/os/faults/refill_handler.h>
#include <mmusim/os/faults/spurious_faults.h>
#include <mmusim/os/reclaim/page_daemon.h>
#include <mmusim/os/reclaim/ticker.h>
#include <mmusim/os/scheduling/load_control.h>
#include <mmusim/os/spaces/hints.h>
#include <mmusim/os/spaces/vfork.h>
#include <mmusim/regs/trap.h>

#include <tlm_utils/simple_target_socket.h>

#include <deque>

namespace mmusim {

/// What a core binds to, of a kernel or of a hypervisor.
struct SupervisorSockets {
  tlm::tlm_target_socket<>& trap;
  Initiator& bus;
  Initiator& core;
};

template <class Supervisor>
struct SocketsForCore {
  tlm_utils::simple_target_socket_tagged<Supervisor> trap{sc_core::sc_gen_unique_name("trap")};
  Initiator bus{sc_core::sc_gen_unique_name("bus")};
  Initiator core{sc_core::sc_gen_unique_name("core")};

  SupervisorSockets all() { return {trap, bus, core}; }
};

class Kernel : public sc_core::sc_module, public HistoryTap {
 public:
  tlm_utils::simple_target_socket<Kernel> trap{"trap"};
  /// Physical addresses: tables, frames and device registers.
  Initiator bus{"bus"};
  /// Virtual addresses: the kernel's own code and data, which the CPU takes through the MMU.
  Initiator core{"core"};

  /// The same three, for a core after the first.
  using CoreSockets = SocketsForCore<Kernel>;
  std::deque<CoreSockets> other_cores;

  Kernel(const sc_core::sc_module_name& name, OsConfig config, Clock clock, Stats& stats);

  SupervisorSockets sockets_of(CoreId id) {
    return id == CoreId{} ? SupervisorSockets{trap, bus, core} : other_cores[raw(id) - 1].all();
  }
  /// For a hypervisor, which takes its exits out of the kernel's time.
  Processor& processor() { return processor_; }

  void accessed(Span<const PhysicalAddress> addresses) override;
  const std::map<ProcessId, ProcessReport>& reports() const { return scheduler_.reports(); }
  const std::map<ProcessId, Process>& processes() const { return scheduler_.processes(); }
  /// The most that have existed at once, resident or not.
  u64 peak_pages() const { return memory_.pages.peak(); }
  std::optional<std::string> why_no_huge_pages() const { return faults_.huge_pages().why_none(); }
  /// Throws a Mismatch if frames or swap slots are unaccounted for.
  void audit();

 private:
  // kernel.cpp: the way in and out.
  void enter(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) { enter_on(0, payload, delay); }
  void enter_on(int number, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  void serve(Trap& frame);
  void handle(const Trap& frame);
  void boot();
  void on_interrupt(const Trap& frame);
  void leave(Trap& frame);
  Resume without_work() const;
  Process* dispatch(bool may_preempt);
  void set_alarm();

  // kernel_faults.cpp
  void on_fault(Process& process);
  bool try_refill(Process& process, const FaultReport& report);
  void resolve_fault(Process& process);
  bool populate(Process& process);

  // kernel_processes.cpp: system calls, and the lives of processes and threads.
  void on_system_call(Process& process, const TraceEvent& call);
  void change_mappings(Process& process, const TraceEvent& call);
  void fork(Process& parent, const TraceEvent& call);
  void invalidate(Process& process, const TraceEvent& fence);
  Process& create_process(ProcessId id, Cycles start);
  bool kill_for_memory();
  void end(Process& process, ProcessReport report);
  void end_other_threads(Process& leader);

  OsConfig config_;
  Clock clock_;
  std::unique_ptr<TableFormat> format_;
  MemoryLayout layout_;
  Drivers drivers_;
  Processor& processor_;
  VirtualMemory memory_;
  Scheduler scheduler_;
  PageOut page_out_;
  FaultHandler faults_;
  RefillHandler refills_;
  PageDaemon daemon_;
  SpaceManager spaces_;
  Ticker ticker_;
  LoadControl load_;
  detail::CollapseDaemon collapser_;
  detail::Hints hints_;
  detail::Vforks vforks_;
  std::optional<detail::SpuriousFaults> spurious_faults_;
  std::optional<detail::TableIsolation> isolation_;

  std::unique_ptr<detail::OtherCores> cores_ = std::make_unique<detail::OtherCores>();
  std::vector<std::optional<Cycles>> alarms_;  ///< What each core's timer holds; nothing once it has rung.

  u64& switches_;
  u64& usage_faults_;
  u64& kills_;
};

}  // namespace mmusim
