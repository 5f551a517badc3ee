// Follows forks, execs and exits.
#include "plugin.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

static uint64_t forks;
static pid_t forking_process;

/// QEMU has stopped the other threads by now. It makes a vfork as a fork, so only the call's own arguments tell.
static void before_fork(void) {
  const bool is_vfork = (this_thread()->call.arguments[0] & CLONE_VFORK) != 0;
  forking_process = getpid();
  send_event(
      (struct RecorderHeader){.kind = recorder_forking, .flags = is_vfork ? recorder_shared : 0, .value = ++forks},
      NULL);
  lock_channel();
}

static void in_child(void) {
  forget_other_threads();
  unlock_channel();
  send_event((struct RecorderHeader){.kind = recorder_forked, .start = (uint64_t)forking_process, .value = forks},
             NULL);
}

void follow_forks(void) { pthread_atfork(before_fork, unlock_channel, in_child); }

void send_exit(void) {
  leave_all_links();
  send_event((struct RecorderHeader){.kind = recorder_exit}, NULL);
}

/// QEMU hands an exec to the host, and is then gone with no word to us. A search of PATH tries files that do not exist.
void before_exec(const struct SystemCall* call) {
  if (access(in_host(call->arguments[0]), X_OK) != 0) return;
  send_loss("it made an exec, which QEMU cannot follow. Record that program on its own");
  send_exit();
}
