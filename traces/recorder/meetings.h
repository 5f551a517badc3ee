// The system calls by which processes wait for each other. Both recorders use this, so it needs no library.
#pragma once

#include "calls.h"

enum Meeting {
  meets_nobody,
  // The first argument of these is a descriptor.
  meets_by_reading,
  meets_by_writing,
  meets_by_splice,
  meets_by_closing,
  // The rest go by their names.
  meets_by_dup,
  meets_by_close_range,
  meets_by_socketpair,
  meets_by_futex,
  meets_by_fcntl,
  meets_by_other_means,
  meets_by_kill,
  meets_by_tgkill,
  meets_by_pause,
  meets_by_wait4,
  meets_by_waitid,
};

/// Each recorder has its own of these two. The first takes the host's numbers, and returns a negative number on error.
long call_host(long number, uint64_t first, uint64_t second, uint64_t third);
/// Of the program's memory, which a call has just written.
uint32_t word_at(uint64_t address);

void before_meeting(enum Meeting call, const uint64_t* arguments);
/// `result` is negative on error.
void after_meeting(enum Meeting call, const uint64_t* arguments, int64_t result);
/// Before an exit or an exec, either of which may close what others are reading.
void leave_all_links(void);
