// Why a CPU enters the OS.
#pragma once

#include <mmusim/base/types.h>

namespace mmusim {

enum class TrapCause : u8 {
  boot,
  interrupt,
  fault,        ///< The MMU's fault registers say more.
  first_touch,  ///< Only when pages are preloaded: an access is about to touch a page for the first time.
  system_call,
  await_turn,  ///< The process must wait for another of its trace.
  wake,        ///< Only to tell of processes that have arrived, or may go on. Any trap can do that too.
  stop,        ///< The run has counted all the references that it was asked for.
  // Where threads run apart.
  new_thread,
  sleep,  ///< The thread must wait for another.
  // From another core.
  shootdown,
};

}  // namespace mmusim
