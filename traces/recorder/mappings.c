// Follows the address space: what is mapped, unmapped, moved, protected and advised.
#include "recorder.h"

#include <pub_tool_aspacemgr.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_threadstate.h>
#include <pub_tool_vki.h>
#include <pub_tool_vkiscnums.h>

enum { call_mlock2 = 325 };

void send_private_memory(enum RecorderGiver area, Addr start, Addr end, Bool is_executable) {
  if (end <= start) return;
  send_call(recorder_map, start, end - start, rights(True, True, is_executable), 0);
  add_allocation(area, start, page_above(end) - start, NULL, 0);
}

/// `descriptor` is that of the file, if there is one and it is still open.
static void send_map(Addr start, SizeT length, UInt flags, Int descriptor) {
  struct RecorderHeader header = {.kind = recorder_map, .flags = flags, .start = start, .length = length};
  const NSegment* const segment = VG_(am_find_nsegment)(start);
  const HChar* path = NULL;
  if (segment != NULL && segment->kind == SkFileC) {
    path = VG_(am_get_filename)(segment);
    header.value = (ULong)segment->offset + (page_below(start) - segment->start);
    header.object = identify_file(descriptor, path);
  }
  send_range(header, path);
}

/// Valgrind has kept no path for this one.
static void send_disguised_map(Addr start, SizeT length, UInt flags, const struct SystemCall* call) {
  static HChar path[VKI_PATH_MAX];
  HChar link[32];
  VG_(sprintf)(link, "/proc/self/fd/%d", (Int)call->arguments[4]);
  const SSizeT bytes = VG_(readlink)(link, path, sizeof path - 1);
  path[bytes < 0 ? 0 : bytes] = '\0';
  send_range((struct RecorderHeader){.kind = recorder_map,
                                     .flags = flags,
                                     .start = start,
                                     .length = length,
                                     .value = call->arguments[5],
                                     .object = identify_file((Int)call->arguments[4], path)},
             path);
}

static void send_attachment(Addr start, SizeT length, const struct SystemCall* call) {
  const UInt flags = rights(True, (call->arguments[2] & VKI_SHM_RDONLY) == 0, False) | recorder_shared;
  struct RecorderHeader header = {.kind = recorder_map, .flags = flags, .start = start, .length = length};
  header.object = identify_system_v(call->arguments[0]);
  send_range(header, NULL);
}

static void on_loaded(Addr start, SizeT length, Bool read, Bool write, Bool execute, ULong debug_info) {
  (void)debug_info;
  send_map(start, length, rights(read, write, execute), -1);
}

static void on_map(Addr start, SizeT length, Bool read, Bool write, Bool execute, ULong debug_info) {
  (void)debug_info;
  const struct SystemCall* const call = system_call_of(VG_(get_running_tid)());
  if (call->number == __NR_shmat) {
    send_attachment(start, length, call);
  } else if (call->number == __NR_mremap) {
    // The rights that Valgrind passes come from a record that a move may have overwritten.
    const NSegment* const grown = VG_(am_find_nsegment)(start);
    send_call(recorder_grow, start, length, rights(grown->hasR, grown->hasW, grown->hasX), 0);
  } else if (call->number == __NR_mmap) {
    const UInt sharing = (call->arguments[3] & VKI_MAP_SHARED) != 0 ? recorder_shared : 0;
    const UInt flags = rights(read, write, execute) | sharing;
    is_file_disguised ? send_disguised_map(start, length, flags, call)
                      : send_map(start, length, flags, (Int)call->arguments[4]);
  } else {
    send_map(start, length, rights(read, write, execute), -1);
  }
}

static void on_move(Addr from, Addr to, SizeT length) { send_call(recorder_move, from, length, 0, to); }
static void on_unmap(Addr start, SizeT length) { send_call(recorder_unmap, start, length, 0, 0); }
static void on_protect(Addr start, SizeT length, Bool read, Bool write, Bool execute) {
  send_call(recorder_protect, start, length, rights(read, write, execute), 0);
}

// The page that holds the old break is mapped already, and the one that holds the new break stays so.
static void on_heap_growth(Addr start, SizeT length, ThreadId thread) {
  (void)thread;
  send_private_memory(recorder_heap, page_above(start), start + length, False);
}
static void on_heap_shrinkage(Addr start, SizeT length) {
  on_unmap(page_above(start), page_above(start + length) - page_above(start));
}

Bool send_memory_call(UInt number, const UWord* arguments, UWord result) {
  switch (number) {
    case __NR_madvise: send_advice(arguments[0], arguments[1], arguments[2]); return True;
    case __NR_mmap: send_map_flags(result, arguments[1], arguments[3]); return True;
    case __NR_mlock:
    case call_mlock2: send_hint(arguments[0], arguments[1], recorder_lock); return True;
    case __NR_munlock: send_hint(arguments[0], arguments[1], recorder_unlock); return True;
    // Valgrind itself tells of these.
    case __NR_munmap:
    case __NR_mprotect:
    case __NR_mremap:
    case __NR_brk:
    case __NR_shmat:
    case __NR_shmdt: return True;
    default: return False;
  }
}

void follow_mappings(void) {
  VG_(track_new_mem_startup)(on_loaded);
  VG_(track_new_mem_mmap)(on_map);
  VG_(track_copy_mem_remap)(on_move);
  VG_(track_die_mem_munmap)(on_unmap);
  VG_(track_change_mem_mprotect)(on_protect);
  VG_(track_new_mem_brk)(on_heap_growth);
  VG_(track_die_mem_brk)(on_heap_shrinkage);
}
