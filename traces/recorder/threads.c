// Follows threads: their lives, the futexes on which they wait for each other, and the cores that they ask for.
#include "recorder.h"

#include <pub_tool_aspacemgr.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_machine.h>
#include <pub_tool_threadstate.h>
#include <pub_tool_vki.h>
#include <pub_tool_vkiscnums.h>

enum { most_cores = 256, system_call_bytes = 2 };

static struct {
  UWord kernel_id;
  Addr cleared_at_exit;
  UInt number;     ///< Valgrind uses a thread's identifier again once it has ended. Our numbers are never used again.
  Bool was_woken;  ///< Its wait has been sent as over, before the call was made.
} threads[most_threads];
static UInt created;
static UInt living;
static ThreadId latest;

void speak_for(ThreadId thread) { set_thread(threads[thread].number); }

static void send_word(UInt kind, Addr word) { send_event((struct RecorderHeader){.kind = kind, .start = word}, NULL); }

static void on_new_thread(ThreadId parent, ThreadId child) {
  threads[latest = child].number = created++;
  threads[child].kernel_id = 0;
  ++living;
  if (parent == VG_INVALID_THREADID) return;
  const UWord* const arguments = system_call_of(parent)->arguments;
  threads[child].cleared_at_exit = (arguments[0] & VKI_CLONE_CHILD_CLEARTID) != 0 ? arguments[3] : 0;
  speak_for(parent);
  send_event((struct RecorderHeader){.kind = recorder_clone, .value = threads[child].number}, NULL);
}

static void on_thread_exit(ThreadId thread) {
  threads[thread].kernel_id = 0;
  --living;
  if (created == 1) return;
  release_all_holes(thread);
  speak_for(thread);
  send_word(recorder_thread_exit, threads[thread].cleared_at_exit);
}

static void on_running(ThreadId thread, ULong blocks_run) {
  static Bool has_run;
  (void)blocks_run;
  speak_for(thread);
  switch_string_thread(thread);
  switch_allocating_thread(thread);
  if (threads[thread].kernel_id == 0) threads[thread].kernel_id = (UWord)VG_(gettid)();
  if (!has_run) honour_stack_limit();
  has_run = True;
}

static Bool is_wake(const struct SystemCall* call) { return futex_effect(call->arguments[1]) == futex_wakes; }
static Bool is_wait(const struct SystemCall* call) { return futex_may_sleep(futex_effect(call->arguments[1])); }

/// Whether the word has changed already, so that the kernel will not let the thread sleep.
static Bool is_too_late(const struct SystemCall* call) {
  const Addr word = call->arguments[0];
  if (futex_effect(call->arguments[1]) == futex_locks ||
      !VG_(am_is_valid_for_client)(word, sizeof(UInt), VKI_PROT_READ))
    return False;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the program's memory is ours.
  return *(const UInt*)word != (UInt)call->arguments[2];
}

/// Other threads run during a futex call, so what it does to them is sent first.
void before_thread_call(ThreadId thread, const struct SystemCall* call) {
  if (call->number == __NR_sched_yield) yielded_at = VG_(get_IP)(thread) - system_call_bytes;
  if (call->number == __NR_clone && (call->arguments[0] & VKI_CLONE_THREAD) != 0 && living == recorder_most_threads)
    send_loss("it has more threads at once than the recorder's limit of 4,096");
  if (call->number == __NR_mmap) release_old_holes(thread);
  if (call->number != __NR_futex || created == 1) return;
  if (is_wake(call)) send_word(recorder_futex_wake, call->arguments[0]);
  threads[thread].was_woken = is_wait(call) && is_too_late(call);
  if (is_wait(call))
    send_word(threads[thread].was_woken ? recorder_futex_woken : recorder_futex_wait, call->arguments[0]);
}

static void send_affinity(ThreadId caller, const struct SystemCall* call) {
  static HChar list[4 * most_cores + 1];
  ThreadId target = call->arguments[0] == 0 ? caller : VG_INVALID_THREADID;
  for (ThreadId thread = 1; thread < most_threads && target == VG_INVALID_THREADID; ++thread) {
    if (threads[thread].kernel_id == call->arguments[0]) target = thread;
  }
  const UChar* const mask = (const UChar*)call->arguments[2];  // NOLINT(performance-no-int-to-ptr)
  UInt length = 0;
  for (UInt core = 0; core < most_cores && core / 8 < call->arguments[1]; ++core) {
    if ((mask[core / 8] >> core % 8 & 1) != 0) length += VG_(sprintf)(list + length, length == 0 ? "%u" : ",%u", core);
  }
  const Bool is_known = target != VG_INVALID_THREADID && length > 0;
  send_event((struct RecorderHeader){.kind = is_known ? recorder_affinity : recorder_system_call,
                                     .value = threads[target].number},
             list);
}

Bool after_thread_call(ThreadId thread, const struct SystemCall* call, SysRes result) {
  if (call->number == __NR_sched_setaffinity && !sr_isError(result)) {
    send_affinity(thread, call);
    return True;
  }
  if (created == 1) return False;
  if (call->number == __NR_munmap && !sr_isError(result))
    keep_hole(thread, call->arguments[0], page_above(call->arguments[1]));
  if (call->number == __NR_clone && (call->arguments[0] & VKI_CLONE_THREAD) != 0 && !sr_isError(result)) {
    threads[latest].kernel_id = sr_Res(result);
    return True;
  }
  // A loop that yields is a spin, which a call in each lap would hide.
  if (call->number == __NR_sched_yield) return True;
  if (call->number != __NR_futex || (is_wait(call) && threads[thread].was_woken)) return False;
  if (is_wait(call) && (!sr_isError(result) || sr_Err(result) == VKI_EAGAIN))
    send_word(recorder_futex_woken, call->arguments[0]);
  return is_wait(call) || is_wake(call);
}

void follow_threads(void) {
  VG_(track_pre_thread_ll_create)(on_new_thread);
  VG_(track_pre_thread_ll_exit)(on_thread_exit);
  VG_(track_start_client_code)(on_running);
}
