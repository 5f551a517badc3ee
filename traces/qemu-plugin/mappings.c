// Follows the address space: what is mapped, unmapped, moved, protected and advised.
#include "plugin.h"

#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

enum { remap_keeps_old = 4 };
enum { most_attachments = 32 };  // QEMU's own limit.

static struct {
  uint64_t start;
  uint64_t length;
} attachments[most_attachments];

static uint32_t rights_of(uint64_t protection) {
  return rights(protection & PROT_READ, protection & PROT_WRITE, protection & PROT_EXEC);
}

static void send_map(const uint64_t* arguments, uint64_t start) {
  const uint64_t length = arguments[1];
  const uint64_t flags = arguments[3];
  struct RecorderHeader header = {
      .kind = recorder_map, .flags = rights_of(arguments[2]), .start = start, .length = length};
  if ((flags & MAP_SHARED) != 0) header.flags |= recorder_shared;
  char name[PATH_MAX] = "";
  if ((flags & MAP_ANONYMOUS) == 0) {
    char link_path[32];
    // NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.*): glibc has no snprintf_s.
    snprintf(link_path, sizeof link_path, "/proc/self/fd/%d", (int)arguments[4]);
    if (readlink(link_path, name, sizeof name - 1) > 0) header.object = identify_file((int)arguments[4]);
    header.value = arguments[5];
  }
  send_range(header, name);
  send_map_flags(start, length, flags);
}

static void send_remap(const uint64_t* arguments, uint64_t to) {
  const uint64_t from = arguments[0];
  const uint64_t before = page_above(arguments[1]);
  const uint64_t after = page_above(arguments[2]);
  if (to != from) send_call(recorder_move, from, before < after ? before : after, 0, to);
  if (after > before) send_call(recorder_grow, to + before, after - before, rights_at(to), 0);
  if (to != from && (arguments[3] & remap_keeps_old) == 0) send_call(recorder_unmap, from, before, 0, 0);
  if (to == from && after < before) send_call(recorder_unmap, from + after, before - after, 0, 0);
}

/// A program asks where its break is before it moves it.
static void send_break(uint64_t address) {
  static uint64_t end;
  const uint64_t before = end;
  end = page_above(address);
  if (before != 0 && end > before) send_call(recorder_map, before, end - before, recorder_read | recorder_write, 0);
  if (end < before) send_call(recorder_unmap, end, before - end, 0, 0);
}

static void send_attachment(const uint64_t* arguments, uint64_t start) {
  const struct RecorderObject object = identify_system_v((int)arguments[0]);
  const uint32_t flags = rights(true, (arguments[2] & SHM_RDONLY) == 0, false) | recorder_shared;
  send_range(
      (struct RecorderHeader){
          .kind = recorder_map, .flags = flags, .start = start, .length = object.bytes, .object = object},
      NULL);
  for (size_t index = 0; index < most_attachments; ++index) {
    if (attachments[index].length != 0) continue;
    attachments[index].start = start;
    attachments[index].length = object.bytes;
    return;
  }
}

static void send_detachment(uint64_t start) {
  for (size_t index = 0; index < most_attachments; ++index) {
    if (attachments[index].start != start) continue;
    send_call(recorder_unmap, start, attachments[index].length, 0, 0);
    attachments[index].length = 0;
  }
}

bool changes_mappings(const struct SystemCall* call) {
  switch (call->number) {
    case call_mmap:
    case call_munmap:
    case call_mprotect:
    case call_mremap:
    case call_brk:
    case call_shmat:
    case call_shmdt: return true;
    default: return false;
  }
}

bool send_memory_call(const struct SystemCall* call, uint64_t result) {
  const uint64_t* const arguments = call->arguments;
  switch (call->number) {
    case call_mmap: send_map(arguments, result); break;
    case call_munmap: send_call(recorder_unmap, arguments[0], arguments[1], 0, 0); break;
    case call_mprotect: send_call(recorder_protect, arguments[0], arguments[1], rights_of(arguments[2]), 0); break;
    case call_mremap: send_remap(arguments, result); break;
    case call_brk: send_break(result); break;
    case call_madvise: send_advice(arguments[0], arguments[1], arguments[2]); break;
    case call_mlock:
    case call_mlock2: send_hint(arguments[0], arguments[1], recorder_lock); break;
    case call_munlock: send_hint(arguments[0], arguments[1], recorder_unlock); break;
    case call_shmat: send_attachment(arguments, result); break;
    case call_shmdt: send_detachment(arguments[0]); break;
    default: return false;
  }
  return true;
}
