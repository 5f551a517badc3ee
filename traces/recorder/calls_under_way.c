// The system call that each thread is making.
#include "recorder.h"

#include <pub_tool_libcbase.h>
#include <pub_tool_vkiscnums.h>

static struct SystemCall calls[most_threads];

const struct SystemCall* system_call_of(ThreadId thread) { return &calls[thread]; }

void begin_system_call(ThreadId thread, UInt number, const UWord* arguments) {
  struct SystemCall* const call = &calls[thread];
  // An exit has no end, and the thread's place may go to another.
  call->is_under_way = number != __NR_exit;
  call->number = number;
  VG_(memcpy)(call->arguments, arguments, sizeof call->arguments);
}

void end_system_call(ThreadId thread) { calls[thread].is_under_way = False; }
