// What the CPU reports. Addresses are those of the trace. Where threads run apart, each has a number among the
// processes. `ReferenceBegun`, `ReferenceEnded` and `ProcessEnded` give that, and the others its process's.
#pragma once

#include <mmusim/base/events/channel.h>
#include <mmusim/base/miss.h>
#include <mmusim/base/translation.h>
#include <mmusim/base/trap_cause.h>

namespace mmusim {

struct Batch;
struct Reference;
struct ReferencePart;
struct TraceEvent;

namespace event {

/// Attempts that have missed, many at a time. The next two events say the same of each alone, and are slower to hear.
struct Misses {
  ProcessId process;
  u64 first_number;  ///< Of `references`, in the order of issue over all processes.
  const Reference* references;
  Span<const BurstMiss> list;
  bool are_first_attempts = true;
  bool are_resolved = true;

  bool is_in_tlb(const BurstMiss& miss) const { return are_first_attempts && miss.kind > MissKind::usage; }
};

/// A program's first attempt at an access has missed in the first level of the TLB.
struct TlbMiss {
  ProcessId process;
  VirtualAddress address;
  u64 reference = 0;  ///< In the order of issue over all processes, from 1.
};

/// An access that had to wait for its translation has it now.
struct MissResolved {
  MissKind kind;
  Cycles latency;
};

/// One attempt at an access that has missed or has faulted, with its place in the trace.
struct AccessDelayed {
  ProcessId process;
  ProcessId thread;
  const Batch& batch;
  std::size_t index;  ///< Of its reference there.
  VirtualAddress address;
  MissKind miss;  ///< What the MMU did.
  Cycles translation;
  PageSize page_size;  ///< Of the page that it found.
  bool is_retry = false;
  // Of a retry that succeeds: the most that the OS had to do, and the time since the first fault.
  MissKind remedy = MissKind::none;
  Cycles in_traps{};
};

/// A thread has been given its next batch.
struct BatchLoaded {
  ProcessId process;
};

/// A thread has done all of this batch.
struct BatchFinished {
  ProcessId process;
  ProcessId thread;
  const Batch& batch;
};

/// Any event of the trace, whether or not the OS will hear of it. For a fork, `call.child` is the new process.
struct CallRead {
  ProcessId process;
  const TraceEvent& call;
};

// A reference is reported either by the events from here to `ReferenceEnded`, or as one of a `Burst`.

/// The CPU starts on a reference, or takes it up again after a trap.
struct ReferenceBegun {
  ProcessId process;
  u64 number;  ///< In the order of issue over all processes, from 1.
};

struct AccessBegun {
  ProcessId process;
  const ReferencePart& part;
  Span<u8> bytes;  ///< A trace has no data, so a listener may put here what a store should write.
};

struct AccessCompleted {
  ProcessId process;
  const ReferencePart& part;
  Span<const u8> bytes;
};

/// From a CPU whose accesses overlap, after each access. Such a CPU lets the MMU work first and in no time, so these
/// are the times of the steps that the MMU has just reported.
struct AccessTimed {
  Cycles issued;
  Cycles translated;
  Cycles done;
  Span<const Interval> walk_steps;  ///< The walk caches, and each read and update.
};

struct ReferenceEnded {
  Interval time;
  ProcessId process;
  u64 number;
  AccessKind kind;
  VirtualAddress address;
  bool is_retry;
  bool faulted;
};

/// These references have been translated and timed together. None crosses a page, and no data has moved.
struct Burst {
  ProcessId process;
  u64 first_number;
  Span<const Reference> references;
  const PhysicalAddress* physical;  ///< One for each.
};

struct TrapTaken {
  TrapCause cause;
  u64 faulting_reference;  ///< Zero unless the cause is a fault.
};

struct TrapReturned {
  Interval time;
  TrapCause cause;
  bool disk_interrupted;
  bool is_from_other_core = false;
};

struct Idle {
  Interval time;
  bool waits_for_disk;
};

/// Just before its trap. For a fork, `call.child` is the new process.
struct SystemCall {
  ProcessId process;
  const TraceEvent& call;
};

struct ProcessEnded {
  ProcessId process;
};

/// The warm-up is over, and every counter has gone back to zero.
struct CountsRestarted {};

}  // namespace event

namespace detail {
using CpuChannels =
    Channels<event::Misses, event::TlbMiss, event::MissResolved, event::AccessDelayed, event::BatchLoaded,
             event::BatchFinished, event::CallRead, event::ReferenceBegun, event::AccessBegun, event::AccessCompleted,
             event::AccessTimed, event::ReferenceEnded, event::Burst, event::TrapTaken, event::TrapReturned,
             event::Idle, event::SystemCall, event::ProcessEnded, event::CountsRestarted>;
}  // namespace detail
}  // namespace mmusim
