// Valgrind's table has room for 30,000 ranges of addresses, and a program may have more than twice as many mappings.
//
// The linker sends here what Valgrind notes of each call. Once the table is crowded, we let it note less: that memory
// is anonymous and allows everything, so that neighbours merge. The kernel and the trace still have the truth.
#include "recorder.h"

#include <pub_tool_aspacemgr.h>
#include <pub_tool_vki.h>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker fixes these names.
Bool __real_vgPlain_am_notify_client_mmap(Addr, SizeT, UInt, UInt, Int, Off64T);
Bool __real_vgPlain_am_notify_mprotect(Addr, SizeT, UInt);
Bool __real_vgPlain_am_notify_munmap(Addr, SizeT);

enum { crowd = 8000, everything = VKI_PROT_READ | VKI_PROT_WRITE | VKI_PROT_EXEC };

Bool is_file_disguised;

/// What is left must do for the gaps between ranges, for threads and for holes.c.
static Bool is_crowded(void) {
  static UInt calls;
  static Bool was_crowded;
  Addr unused = 0;
  if (++calls % 256 == 0) was_crowded = -VG_(am_get_segment_starts)(SkAnonC | SkFileC | SkShmC, &unused, 1) > crowd;
  return was_crowded;
}

/// Null unless one anonymous range holds all of this one.
static const NSegment* anonymous_around(Addr start, SizeT length) {
  const NSegment* const segment = VG_(am_find_nsegment)(start);
  const Bool holds =
      segment != NULL && segment->kind == SkAnonC && !segment->isCH && length - 1 <= segment->end - start;
  return holds ? segment : NULL;
}

/// Valgrind finds the functions of a library by its mapping of code.
Bool __wrap_vgPlain_am_notify_client_mmap(Addr start, SizeT length, UInt protection, UInt flags, Int descriptor,
                                          Off64T offset) {
  const Bool is_file = (flags & VKI_MAP_ANONYMOUS) == 0;
  const Bool disguises = is_crowded() && (!is_file || (protection & VKI_PROT_EXEC) == 0);
  is_file_disguised = disguises && is_file;
  return __real_vgPlain_am_notify_client_mmap(start, length, disguises ? everything : protection,
                                              disguises ? flags | VKI_MAP_ANONYMOUS : flags, descriptor, offset);
}

Bool __wrap_vgPlain_am_notify_mprotect(Addr start, SizeT length, UInt protection) {
  const NSegment* const around = is_crowded() ? anonymous_around(start, length) : NULL;
  if (around == NULL) return __real_vgPlain_am_notify_mprotect(start, length, protection);
  __real_vgPlain_am_notify_mprotect(around->start, around->end - around->start + 1, everything);
  return (protection & VKI_PROT_EXEC) == 0;  // Whether translations of code there must go.
}

/// A gap in the middle of a range is not noted, and so its addresses are not used again.
Bool __wrap_vgPlain_am_notify_munmap(Addr start, SizeT length) {
  if (is_crowded() && anonymous_around(start - 1, length + 2) != NULL) return True;
  return __real_vgPlain_am_notify_munmap(start, length);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
