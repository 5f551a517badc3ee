// Many references in one call, with the counts and cycles that one payload each would give.
#pragma once

#include <mmusim/base/page_set.h>
#include <mmusim/regs/extensions.h>
#include <mmusim/regs/timeline.h>
#include <mmusim/tlb/hit_memo.h>

#include <exception>

namespace mmusim {

struct Burst {
  Span<const Reference> references;  ///< First attempts.
  Timeline& time;
  Cycles instruction;  ///< What the CPU itself takes for each.
  bool only_fetches_are_instructions = false;
  bool follows_trap = false;  ///< So the tables may have changed since the last.
  Privilege privilege = Privilege::user;
  Origin origin = Origin::model;
  /// If the OS must hear of each page before it is walked for: those of which it has.
  const PageSet* announced = nullptr;
};

/// A burst ends early once something else is due, or for a reason that lies in the next reference.
struct BurstResult {
  enum class Next : u8 {
    waits,
    needs_payload,  ///< Or needs to be announced.
    faulted,        ///< It has been tried, from `attempted_at`, and `outcome` says how that went.
    threw,
  };

  HitRun run;
  Next next = Next::needs_payload;
  Span<BurstMiss> misses;                     ///< With a last one for a reference that has faulted.
  const PhysicalAddress* physical = nullptr;  ///< Of each reference, while anyone listens for bursts.
  Cycles attempted_at;
  Outcome outcome;
  std::exception_ptr error;
};

/// The MMU, as a CPU sees it beside the socket. No data moves.
struct BurstTarget : virtual sc_core::sc_interface {
  /// Null if it takes no bursts now. The result is valid until the next call.
  virtual BurstResult* run(const Burst& burst) = 0;
  /// The entry that an access would use, if it is sure to be a hit that changes none. Asking changes nothing.
  virtual const Translation* foresee(const Access& access) = 0;
};

}  // namespace mmusim
