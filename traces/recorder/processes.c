// Follows forks, execs and exits.
#include "recorder.h"

#include <pub_tool_clientstate.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_vki.h>
#include <pub_tool_vkiscnums.h>

static ULong forks;
static UInt forking_process;

/// The parent announces the fork, so that the child starts from exactly this point of its trace.
static void before_fork(ThreadId thread) {
  // Valgrind makes a vfork as a fork, so only the call's own arguments tell.
  const struct SystemCall* const call = system_call_of(thread);
  const Bool is_vfork =
      call->number == __NR_vfork || (call->number == __NR_clone && (call->arguments[0] & VKI_CLONE_VFORK) != 0);
  forking_process = (UInt)VG_(getpid)();
  send_event(
      (struct RecorderHeader){.kind = recorder_forking, .flags = is_vfork ? recorder_shared : 0, .value = ++forks},
      NULL);
}

static void in_child(ThreadId thread) {
  (void)thread;
  send_event((struct RecorderHeader){.kind = recorder_forked, .start = forking_process, .value = forks}, NULL);
}

void send_start(void) { send_event((struct RecorderHeader){.kind = recorder_start}, VG_(args_the_exename)); }

void before_exec(const HChar* path) {
  struct vg_stat status;
  if (sr_isError(VG_(stat)(path, &status))) return;
  if (VKI_S_ISREG(status.mode) && (status.mode & (VKI_S_ISUID | VKI_S_ISGID)) != 0)
    send_loss("it tried to run a set-user-ID or set-group-ID program, which Valgrind does not allow");
  leave_all_links();
}

void send_exit(Int status) {
  (void)status;
  leave_all_links();
  send_event((struct RecorderHeader){.kind = recorder_exit}, NULL);
}

void follow_processes(void) { VG_(atfork)(before_fork, NULL, in_child); }
