// A process, as the OS keeps it.
#pragma once

#include <mmusim/os/spaces/address_space.h>

#include <deque>
#include <list>

namespace mmusim {

enum class ProcessState : u8 {
  unborn,
  ready,
  awaits_frame,
  awaits_page,
  awaits_turn,
  awaits_admission,
  suspended,
  awaits_child,  ///< After a vfork.
  awaits_thread,
  ended
};

enum class ProcessEnding : u8 { exited, stopped, illegal_access, out_of_memory, io_error };
inline constexpr std::array process_ending_names{"exited", "stopped", "illegal_access", "out_of_memory", "io_error"};

struct ProcessReport {
  ProcessEnding ending = ProcessEnding::stopped;
  std::string detail;
};

/// Faults on one page after another.
struct ReadStream {
  VirtualAddress next{~u64{0}};
  u64 window = 0;
};

/// The last read-ahead from swap.
struct SwapReading {
  VirtualAddress page;
  u64 window = 0;
  u64 hits = 0;
};

/// What is left of a range that a system call is bringing in.
struct Population {
  VirtualAddress next;
  VirtualAddress last;
  /// For pages that were used before a window: how. They then get their A and D bits too.
  std::optional<AccessKind> use{};
  std::optional<Access> unmarked{};
  bool is_done = false;  ///< It stays until its last page has been let go.
};

/// Where threads run apart, each is one of these, as in Linux. The first holds the address space and the account.
struct Process {
  ProcessId id{};
  ProcessState state = ProcessState::unborn;
  std::list<Process*>::iterator place;  ///< In the scheduler's queue for its state, if it is in one.
  AddressSpace space;
  Account* account = nullptr;

  /// A fault that could not be resolved at once. It is taken up again when the process next runs.
  std::optional<Access> fault;
  /// The page of the last fault, pinned until the access that needed it has completed.
  Page* held = nullptr;
  std::vector<Page*> also_held;  ///< The rest of its segment.
  MissKind remedy = MissKind::none;
  u64 progress = 0;  ///< As of its last trap.

  u64* page_faults = nullptr;
  std::array<ReadStream, 8> streams{};  ///< The latest first.
  // When it last came into memory, or left it.
  Cycles moved_at;
  u64 progress_when_moved = 0;

  SwapReading swap_reading;
  std::deque<Population> populations;
  bool fault_is_major = false;
  bool was_killed = false;
  Process* lender = nullptr;  ///< After a vfork, the process whose space it runs in.
  std::vector<Process*> borrowers;

  Process* leader = nullptr;      ///< The first thread, if this is another.
  std::vector<Process*> threads;  ///< The others, if this is the first.

  CoreId core{};  ///< Where it runs, or last ran.
  bool has_core = false;
  CoreSet allowed = CoreSet::first(CoreSet::most_cores);
  Cycles ready_at;       ///< It cannot run before this, on any core's clock.
  unsigned on_cpus = 0;  ///< Those that were last told to run it, and so may still look at its registers.

  Process& first_thread() { return leader != nullptr ? *leader : *this; }
  const Process& first_thread() const { return leader != nullptr ? *leader : *this; }
  bool has_threads() const { return leader != nullptr || !threads.empty(); }
  bool shares_its_space() const { return has_threads() || lender != nullptr || !borrowers.empty(); }
  /// The one whose `space` it runs in.
  Process& owner() { return first_thread().lender != nullptr ? *first_thread().lender : first_thread(); }
  const Process& owner() const { return first_thread().lender != nullptr ? *first_thread().lender : first_thread(); }
  AddressSpace& memory() { return owner().space; }
  const AddressSpace& memory() const { return owner().space; }
};

}  // namespace mmusim
