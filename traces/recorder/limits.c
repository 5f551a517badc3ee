// Valgrind gives a program at most 16 MiB of stack and 8 MiB of heap. This gives it what its limits allow.
#include "core.h"
#include "recorder.h"

#include <pub_tool_libcproc.h>
#include <pub_tool_machine.h>

enum { first_thread = 1, read_write = VKI_PROT_READ | VKI_PROT_WRITE };

/// Above the program and this tool, and below 4 GiB, as the heap of a program at a fixed address is.
static const Addr heap_start = 2UL << 30;
static const SizeT largest_heap = 2UL << 30;
/// Valgrind keeps a program within 128 GiB of addresses.
static const SizeT largest_stack = 16UL << 30;
static const SizeT unlimited_stack = 1UL << 30;

/// As Valgrind lays it out: one page, and a reservation into which brk extends that. If the place is taken, the heap
/// stays where it is.
void make_room_for_heap(void) {
  const SizeT bytes = page_below(VG_MIN(VG_(client_rlimit_data).rlim_cur, largest_heap));
  if (bytes <= page_bytes || !VG_(am_create_reservation)(heap_start + page_bytes, bytes - page_bytes, SmLower, 0) ||
      sr_isError(VG_(am_mmap_anon_fixed_client)(heap_start, page_bytes, read_write)))
    return;
  VG_(brk_base) = VG_(brk_limit) = heap_start;
}

/// Maps all from `bottom` up to the stack, in place of the reservation into which Valgrind would grow it.
static Bool deepen(const NSegment* stack, Addr bottom) {
  const NSegment* const below = VG_(am_find_nsegment)(stack->start - 1);
  const Addr taken_from = below != NULL && below->kind == SkResvn ? below->start : stack->start;
  if (bottom < taken_from && !VG_(am_covered_by_single_free_segment)(bottom, taken_from - bottom)) return False;
  const UInt protection = read_write | (stack->hasX ? VKI_PROT_EXEC : 0);
  return !sr_isError(VG_(am_mmap_anon_fixed_client)(bottom, stack->start - bottom, protection));
}

/// The first stack grows with no system call, so the trace maps at once all that it may become.
void honour_stack_limit(void) {
  static Addr top;
  static Addr bottom;
  static Bool is_executable;
  if (top == 0) {
    top = VG_(thread_get_stack_max)(first_thread) + 1;
    bottom = top - VG_(thread_get_stack_size)(first_thread);
    is_executable = VG_(am_find_nsegment)(top - 1)->hasX;
    send_private_memory(recorder_stack, bottom, top, is_executable);
  }
  // Valgrind keeps a new limit to itself, and an exec would lose it.
  VG_(setrlimit)(VKI_RLIMIT_STACK, &VG_(client_rlimit_stack));
  const SizeT limit = VG_(client_rlimit_stack).rlim_cur;
  const Addr wanted = top - page_below(limit == ~0UL ? unlimited_stack : VG_MIN(limit, largest_stack));
  if (wanted >= bottom) return;
  const NSegment* lowest = VG_(am_find_nsegment)(bottom);
  if (lowest != NULL && lowest->kind == SkResvn) lowest = VG_(am_find_nsegment)(lowest->end + 1);
  if (lowest == NULL || !deepen(lowest, wanted)) return;
  send_private_memory(recorder_stack, wanted, bottom, is_executable);
  bottom = wanted;
}
