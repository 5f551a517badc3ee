// Tells the other parts of the system calls that concern them.
#include "recorder.h"

#include <pub_tool_vkiscnums.h>

static enum Meeting meeting_by(UInt number) {
  enum { call_close_range = 436 };
  switch (number) {
    case __NR_read:
    case __NR_readv:
    case __NR_recvfrom:
    case __NR_recvmsg:
    case __NR_recvmmsg:
    case __NR_accept:
    case __NR_accept4: return meets_by_reading;
    case __NR_write:
    case __NR_writev:
    case __NR_sendto:
    case __NR_sendmsg:
    case __NR_sendmmsg:
    case __NR_sendfile:
    case __NR_vmsplice:
    case __NR_connect:
    case __NR_shutdown: return meets_by_writing;
    case __NR_splice: return meets_by_splice;
    case __NR_close: return meets_by_closing;
    case __NR_dup2:
    case __NR_dup3: return meets_by_dup;
    case call_close_range: return meets_by_close_range;
    case __NR_socketpair: return meets_by_socketpair;
    case __NR_futex: return meets_by_futex;
    case __NR_fcntl: return meets_by_fcntl;
    case __NR_flock:
    case __NR_semop:
    case __NR_semtimedop:
    case __NR_msgsnd:
    case __NR_msgrcv:
    case __NR_mq_timedsend:
    case __NR_mq_timedreceive: return meets_by_other_means;
    case __NR_kill:
    case __NR_rt_sigqueueinfo: return meets_by_kill;
    case __NR_tgkill: return meets_by_tgkill;
    case __NR_pause:
    case __NR_rt_sigsuspend:
    case __NR_rt_sigtimedwait: return meets_by_pause;
    case __NR_wait4: return meets_by_wait4;
    case __NR_waitid: return meets_by_waitid;
    default: return meets_nobody;
  }
}

// NOLINTNEXTLINE(readability-non-const-parameter): Valgrind fixes the type.
static void before_system_call(ThreadId thread, UInt number, UWord* arguments, UInt count) {
  (void)count;
  begin_system_call(thread, number, arguments);
  forget_kernel_touches(thread);
  speak_for(thread);
  before_thread_call(thread, system_call_of(thread));
  before_meeting(meeting_by(number), arguments);
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  if (number == __NR_execve) before_exec((const HChar*)arguments[0]);
  // Any call may be the last, as an exec or a kill is, or may wait for another process.
  flush_references();
}

// NOLINTNEXTLINE(readability-non-const-parameter): Valgrind fixes the type.
static void after_system_call(ThreadId thread, UInt number, UWord* arguments, UInt count, SysRes result) {
  (void)count;
  speak_for(thread);
  after_meeting(meeting_by(number), arguments, sr_isError(result) ? -1 : (int64_t)sr_Res(result));
  const Bool is_sent = after_thread_call(thread, system_call_of(thread), result);
  add_kernel_touches(thread, system_call_of(thread), result);
  end_system_call(thread);
  if (!is_sent && (sr_isError(result) || !send_memory_call(number, arguments, sr_Res(result))))
    send_event((struct RecorderHeader){.kind = recorder_system_call}, NULL);
  if (sr_isError(result)) return;
  if (number == __NR_setrlimit || number == __NR_prlimit64) honour_stack_limit();
}

void follow_system_calls(void) { VG_(needs_syscall_wrapper)(before_system_call, after_system_call); }
