// Follows threads: their lives, and the futexes on which they wait for each other.
#include "plugin.h"

#include <errno.h>
#include <sched.h>
#include <sys/uio.h>
#include <unistd.h>

static atomic_uint created = 1;

static void send_word(uint32_t kind, uint64_t word) {
  send_event((struct RecorderHeader){.kind = kind, .start = word}, NULL);
}

static bool is_wake(const struct SystemCall* call) { return futex_effect(call->arguments[1]) == futex_wakes; }
static bool is_wait(const struct SystemCall* call) { return futex_may_sleep(futex_effect(call->arguments[1])); }

/// Whether the word has changed already. The kernel reads it for us, since the address may be a bad one.
static bool is_too_late(const struct SystemCall* call) {
  uint32_t word = 0;
  const struct iovec to = {&word, sizeof word};
  const struct iovec from = {in_host(call->arguments[0]), sizeof word};
  return futex_effect(call->arguments[1]) != futex_locks &&
         process_vm_readv(getpid(), &to, 1, &from, 1, 0) == sizeof word && word != (uint32_t)call->arguments[2];
}

/// Other threads run during these calls, so what a call does to them is sent first.
void before_thread_call(struct Thread* thread) {
  const struct SystemCall* const call = &thread->call;
  if (created == 1) return;
  if (call->number == call_sched_yield) send_yield();
  if (call->number == call_exit) send_word(recorder_thread_exit, thread->cleared_at_exit);
  if (call->number != call_futex) return;
  if (is_wake(call)) send_word(recorder_futex_wake, call->arguments[0]);
  thread->was_woken = is_wait(call) && is_too_late(call);
  if (is_wait(call)) send_word(thread->was_woken ? recorder_futex_woken : recorder_futex_wait, call->arguments[0]);
}

/// The child waits to be added, so its references follow the event.
static void send_clone(const struct SystemCall* call, pid_t child) {
  const uint32_t number = created++;
  send_event((struct RecorderHeader){.kind = recorder_clone, .value = number}, NULL);
  add_thread(number, child, (call->arguments[0] & CLONE_CHILD_CLEARTID) != 0 ? call->arguments[4] : 0);
}

bool after_thread_call(const struct Thread* thread, int64_t result) {
  const struct SystemCall* const call = &thread->call;
  if (call->number == call_clone && (call->arguments[0] & (CLONE_VM | CLONE_VFORK)) == CLONE_VM && result > 0) {
    send_clone(call, (pid_t)result);
    return true;
  }
  if (created == 1) return false;
  // A loop that yields is a spin, which a call in each lap would hide.
  if (call->number == call_sched_yield) return true;
  if (call->number != call_futex || thread->was_woken) return false;
  if (is_wait(call) && (result >= 0 || result == -EAGAIN)) send_word(recorder_futex_woken, call->arguments[0]);
  return is_wait(call) || is_wake(call);
}
