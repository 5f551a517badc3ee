// Follows the address space and the processes, and introduces the tool to Valgrind.
#include "recorder.h"

#include <pub_tool_aspacemgr.h>
#include <pub_tool_clientstate.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_machine.h>
#include <pub_tool_options.h>
#include <pub_tool_vki.h>
#include <pub_tool_vkiscnums.h>

// The core has this, and its headers for tools leave it out.
extern void VG_(discard_translations)(Addr start, ULong length, const HChar* who);

enum { grain = 4096, map_shared = 1, advice_random = 1, advice_sequential = 2, advice_discard = 4 };

static Bool maps_shared;  ///< The mmap under way has asked for it.
static ULong forks;
static UInt forking_process;
/// Valgrind uses a thread's identifier again once it has ended, and has 500 by default. Our numbers are never used
/// again.
static UInt thread_numbers[512];
static UInt threads;

static void on_new_thread(ThreadId parent, ThreadId child) {
  (void)parent;
  thread_numbers[child] = threads++;
}

static Addr round_up(Addr address) { return (address + grain - 1) / grain * grain; }

static void send_range(UInt kind, Addr start, Addr end, UInt flags, ULong value, const HChar* name) {
  start = start / grain * grain;
  if (round_up(end) <= start) return;
  send_event(
      (struct RecorderHeader){
          .kind = kind, .flags = flags, .start = start, .length = round_up(end) - start, .value = value},
      name);
}

/// Hardware can read any page that it can write or run.
static UInt rights(Bool read, Bool write, Bool execute) {
  return (read || write || execute ? recorder_read : 0) | (write ? recorder_write : 0) |
         (execute ? recorder_execute : 0);
}

static void on_map(Addr start, SizeT length, Bool read, Bool write, Bool execute, ULong debug_info) {
  (void)debug_info;
  const NSegment* const segment = VG_(am_find_nsegment)(start);
  const Bool is_file = segment != NULL && segment->kind == SkFileC;
  const Bool is_shared = maps_shared || (segment != NULL && segment->kind == SkShmC);
  const ULong offset = is_file ? (ULong)segment->offset + (start / grain * grain - segment->start) : 0;
  send_range(recorder_map, start, start + length, rights(read, write, execute) | (is_shared ? recorder_shared : 0),
             offset, is_file ? VG_(am_get_filename)(segment) : NULL);
}

static void on_move(Addr from, Addr to, SizeT length) { send_range(recorder_move, from, from + length, 0, to, NULL); }
static void on_unmap(Addr start, SizeT length) { send_range(recorder_unmap, start, start + length, 0, 0, NULL); }
static void on_protect(Addr start, SizeT length, Bool read, Bool write, Bool execute) {
  send_range(recorder_protect, start, start + length, rights(read, write, execute), 0, NULL);
}

// The page that holds the old break is mapped already, and the one that holds the new break stays so.
static void on_heap_growth(Addr start, SizeT length, ThreadId thread) {
  (void)thread;
  send_range(recorder_map, round_up(start), start + length, rights(True, True, False), 0, NULL);
}
static void on_heap_shrinkage(Addr start, SizeT length) {
  send_range(recorder_unmap, round_up(start), start + length, 0, 0, NULL);
}

static void on_running(ThreadId thread, ULong blocks_run) {
  static Bool has_stack;
  (void)blocks_run;
  set_thread(thread_numbers[thread]);
  if (has_stack) return;
  // The first stack grows with no system call, so all that it may become is mapped at once.
  has_stack = True;
  const Addr end = VG_(thread_get_stack_max)(thread) + 1;
  const NSegment* const stack = VG_(am_find_nsegment)(end - 1);
  send_range(recorder_map, end - VG_(thread_get_stack_size)(thread), end, rights(True, True, stack->hasX), 0, NULL);
}

// NOLINTNEXTLINE(readability-non-const-parameter): Valgrind fixes the type.
static void before_system_call(ThreadId thread, UInt number, UWord* arguments, UInt count) {
  (void)count;
  set_thread(thread_numbers[thread]);
  maps_shared = number == __NR_mmap && (arguments[3] & map_shared) != 0;
  // Any call may be the last, as an exec or a kill is, or may wait for another process.
  flush_references();
}

static void on_advice(Addr start, SizeT length, UWord advice) {
  if (advice == advice_discard) send_range(recorder_discard, start, start + length, 0, 0, NULL);
  if (advice > advice_sequential) return;
  const ULong ours = advice == advice_sequential ? 1 : advice == advice_random ? 2 : 0;
  send_range(recorder_advise, start, start + length, 0, ours, NULL);
}

/// A handler may mend a fault and return, as a collector's write barrier does, and the access must then find every
/// register as it was. Valgrind sees to that only on request, since it is slower.
static void keep_registers_exact(void) {
  if (VG_(clo_px_file_backed) == VexRegUpdAllregsAtMemAccess) return;
  VG_(clo_px_file_backed) = VexRegUpdAllregsAtMemAccess;
  VG_(discard_translations)(0, ~0ULL, "mmusim");
}

// NOLINTNEXTLINE(readability-non-const-parameter): Valgrind fixes the type.
static void after_system_call(ThreadId thread, UInt number, UWord* arguments, UInt count, SysRes result) {
  (void)thread, (void)count;
  maps_shared = False;
  if (sr_isError(result)) return;
  if (number == __NR_madvise) on_advice(arguments[0], arguments[1], arguments[2]);
  const Bool is_fault = arguments[0] == VKI_SIGSEGV || arguments[0] == VKI_SIGBUS;
  if (number == __NR_rt_sigaction && is_fault && arguments[1] != 0) keep_registers_exact();
}

/// The parent announces the fork, so that the child starts from exactly this point of its trace.
static void before_fork(ThreadId thread) {
  (void)thread;
  forking_process = (UInt)VG_(getpid)();
  send_event((struct RecorderHeader){.kind = recorder_forking, .value = ++forks}, NULL);
}

static void in_child(ThreadId thread) {
  (void)thread;
  send_event((struct RecorderHeader){.kind = recorder_forked, .start = forking_process, .value = forks}, NULL);
}

static void start(void) {
  open_channel();
  send_event((struct RecorderHeader){.kind = recorder_start}, VG_(args_the_exename));
}

static void finish(Int status) {
  (void)status;
  send_event((struct RecorderHeader){.kind = recorder_exit}, NULL);
}

static void print_usage(void) { VG_(printf)("    --channel=N    the socket to mmusim\n"); }

static void introduce(void) {
  VG_(details_name)("mmusim");
  VG_(details_version)(NULL);
  VG_(details_description)("a recorder of memory references");
  VG_(details_copyright_author)("Part of mmusim.");
  VG_(details_bug_reports_to)("mmusim's developers");
  VG_(details_avg_translation_sizeB)(500);
  VG_(basic_tool_funcs)(start, instrument, finish);
  VG_(needs_command_line_options)(take_option, print_usage, print_usage);
  VG_(needs_syscall_wrapper)(before_system_call, after_system_call);
  VG_(track_new_mem_startup)(on_map);
  VG_(track_new_mem_mmap)(on_map);
  VG_(track_copy_mem_remap)(on_move);
  VG_(track_die_mem_munmap)(on_unmap);
  VG_(track_change_mem_mprotect)(on_protect);
  VG_(track_new_mem_brk)(on_heap_growth);
  VG_(track_die_mem_brk)(on_heap_shrinkage);
  VG_(track_pre_thread_ll_create)(on_new_thread);
  VG_(track_start_client_code)(on_running);
  VG_(atfork)(before_fork, NULL, in_child);
}

VG_DETERMINE_INTERFACE_VERSION(introduce)
