// How a guest speaks to mmusim: by `slti x0, x0, N`, which any other RISC-V processor ignores. This file is C and C++.
#pragma once

enum {
  mark_begin = 1,  // Counting starts afresh.
  mark_end,        // The result is taken.
  // From a job's init.
  mark_output,  // a0 is the stream, and a1 the bytes left of this write, the first of which are in a2 to a7.
  mark_exit,    // a0 is the status.
  mark_input,   // The answer in a0 is the number of bytes in a1 to a7: 0 at the end, or job_input_not_yet.
};

enum { job_arguments = 1000, job_argument_bytes = 65536, job_input_not_yet = -1 };

#define MMUSIM_MARK(number) __asm__ volatile("slti x0, x0, %0" ::"i"(number) : "memory")
