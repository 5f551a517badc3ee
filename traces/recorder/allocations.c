// Watches the calls of malloc and its kin from outside, so that the program's own allocator runs, and makes its own
// references. Only the outermost counts, as when operator new calls malloc and that calls mmap.
#include "recorder.h"

#include <libvex_guest_amd64.h>
#include <pub_tool_aspacemgr.h>
#include <pub_tool_debuginfo.h>
#include <pub_tool_libcbase.h>
#include <pub_tool_machine.h>
#include <pub_tool_stacktrace.h>
#include <pub_tool_threadstate.h>
#include <pub_tool_vki.h>

static const struct {
  const HChar* name;
  enum RecorderGiver giver;
} allocators[] = {
    {"malloc", recorder_malloc},
    {"valloc", recorder_malloc},
    {"calloc", recorder_calloc},
    {"realloc", recorder_realloc},
    {"aligned_alloc", recorder_aligned_alloc},
    {"memalign", recorder_aligned_alloc},
    {"posix_memalign", recorder_posix_memalign},
    {"operator new", recorder_new},
    {"operator new[]", recorder_new},
    {"mmap", recorder_mmap},
    {"mmap64", recorder_mmap},
};

static struct Call {
  Addr frame;  ///< Where its return address lies, or zero if none is under way.
  SizeT bytes;
  Addr result_at;  ///< For posix_memalign.
  enum RecorderGiver giver;
  UInt depth;
  Addr stack[1 + recorder_most_callers];
} calls[most_threads];

Addr allocator_frame = ~0UL;

/// A name may go on with a version, or with the types of its parameters. A placement new takes memory, and gives none.
static Bool is_called(const HChar* full, const HChar* name) {
  const SizeT length = VG_(strlen)(name);
  if (VG_(strncmp)(full, name, length) != 0) return False;
  const HChar* const rest = full + length;
  return *rest == '\0' || *rest == '@' || VG_(strcmp)(rest, "(unsigned long)") == 0 ||
         VG_(strstr)(rest, "(unsigned long, std::") == rest;
}

Bool is_allocator(Addr address, enum RecorderGiver* giver) {
  const HChar* name = NULL;
  if (!VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), address, &name)) return False;
  for (SizeT index = 0; index < sizeof allocators / sizeof *allocators; ++index) {
    *giver = allocators[index].giver;
    if (is_called(name, allocators[index].name)) return True;
  }
  return False;
}

static ULong in_register(ThreadId thread, SizeT offset) {
  ULong value = 0;
  VG_(get_shadow_regs_area)(thread, (UChar*)&value, 0, (PtrdiffT)offset, sizeof value);
  return value;
}

/// By the System V calling convention, from 0.
static ULong argument(ThreadId thread, UInt number) {
  static const SizeT offsets[] = {offsetof(VexGuestAMD64State, guest_RDI), offsetof(VexGuestAMD64State, guest_RSI),
                                  offsetof(VexGuestAMD64State, guest_RDX), offsetof(VexGuestAMD64State, guest_RCX)};
  return in_register(thread, offsets[number]);
}

/// A file's mapping goes by the file's name, so it asks for nothing here.
static SizeT bytes_asked_for(ThreadId thread, enum RecorderGiver giver) {
  switch (giver) {
    case recorder_calloc: return argument(thread, 0) * argument(thread, 1);
    case recorder_realloc:
    case recorder_aligned_alloc: return argument(thread, 1);
    case recorder_posix_memalign: return argument(thread, 2);
    case recorder_mmap: return (argument(thread, 3) & VKI_MAP_ANONYMOUS) != 0 ? argument(thread, 1) : 0;
    default: return argument(thread, 0);
  }
}

void enter_allocator(ULong giver) {
  const ThreadId thread = VG_(get_running_tid)();
  struct Call* const call = &calls[thread];
  if (VG_(get_SP)(thread) <= call->frame) return;
  allocator_frame = call->frame = VG_(get_SP)(thread);
  call->giver = (enum RecorderGiver)giver;
  call->bytes = bytes_asked_for(thread, call->giver);
  call->result_at = argument(thread, 0);
  call->depth = VG_(get_StackTrace)(thread, call->stack, 1 + recorder_most_callers, NULL, NULL, 0);
}

/// Zero if the call has failed.
static Addr memory_given(const struct Call* call, Addr result) {
  if (call->giver != recorder_posix_memalign) return result == ~0UL ? 0 : result;
  if ((Int)result != 0 || !VG_(am_is_valid_for_client)(call->result_at, sizeof(Addr), VKI_PROT_READ)) return 0;
  return *(const Addr*)call->result_at;  // NOLINT(performance-no-int-to-ptr): the program's memory is ours.
}

/// A return from further up means that an exception or a longjmp has left the call.
void leave_allocator(Addr stack_pointer, Addr result) {
  struct Call* const call = &calls[VG_(get_running_tid)()];
  const Addr start = stack_pointer == call->frame + sizeof(Addr) ? memory_given(call, result) : 0;
  if (start != 0 && call->bytes > 0 && call->depth > 0)
    add_allocation(call->giver, start, call->bytes, call->stack + 1, call->depth - 1);
  call->frame = 0;
  allocator_frame = ~0UL;
}

void switch_allocating_thread(ThreadId thread) {
  allocator_frame = calls[thread].frame != 0 ? calls[thread].frame : ~0UL;
}
