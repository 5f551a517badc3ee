// The reference that a CPU has issued and has yet to complete.
#pragma once

#include <mmusim/base/miss.h>

namespace mmusim {

struct Flight {
  u64 number = 0;  ///< In the order of issue over all processes, from 1. Zero for none.
  unsigned done_bytes = 0;

  // Of its current piece.
  bool has_faulted = false;
  Cycles first_fault{};
  MissKind remedy = MissKind::none;  ///< The most that the OS has had to do about it.

  bool is_under_way() const { return number != 0; }
  bool has_begun() const { return has_faulted || done_bytes > 0; }
  void note_fault(Cycles when) {
    if (!has_faulted) first_fault = when;
    has_faulted = true;
  }
};

}  // namespace mmusim
