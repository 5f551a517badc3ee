#include "calls.h"

enum { advice_normal, advice_random, advice_sequential, advice_will_need, advice_discard, advice_free = 8 };
enum { advice_huge = 14, advice_no_huge = 15, advice_populate_read = 22, advice_populate_write = 23 };
enum { map_locked = 0x2000, map_populate = 0x8000, map_huge_tlb = 0x40000 };
enum { futex_wait = 0, futex_wake = 1, futex_requeue = 3, futex_compare_requeue = 4, futex_wake_operation = 5 };
enum { futex_lock = 6, futex_unlock = 7, futex_wait_bits = 9, futex_wake_bits = 10, futex_operation = 0x7f };

void send_loss(const char* cause) { send_event((struct RecorderHeader){.kind = recorder_lost}, cause); }

void send_range(struct RecorderHeader header, const char* name) {
  const uint64_t end = page_above(header.start + header.length);
  header.start = page_below(header.start);
  header.length = end - header.start;
  if (end > header.start) send_event(header, name);
}

void send_call(uint32_t kind, uint64_t start, uint64_t length, uint32_t flags, uint64_t value) {
  send_range((struct RecorderHeader){.kind = kind, .flags = flags, .start = start, .length = length, .value = value},
             NULL);
}

void send_hint(uint64_t start, uint64_t length, uint64_t hint) { send_call(recorder_hint, start, length, 0, hint); }

void send_advice(uint64_t start, uint64_t length, uint64_t advice) {
  switch (advice) {
    case advice_normal: send_call(recorder_advise, start, length, 0, 0); break;
    case advice_sequential: send_call(recorder_advise, start, length, 0, 1); break;
    case advice_random: send_call(recorder_advise, start, length, 0, 2); break;
    case advice_discard: send_call(recorder_discard, start, length, 0, 0); break;
    case advice_will_need: send_hint(start, length, recorder_will_need); break;
    case advice_free: send_hint(start, length, recorder_free_lazily); break;
    case advice_huge: send_hint(start, length, recorder_huge); break;
    case advice_no_huge: send_hint(start, length, recorder_no_huge); break;
    case advice_populate_read:
    case advice_populate_write: send_hint(start, length, recorder_populate); break;
    default: break;
  }
}

void send_map_flags(uint64_t start, uint64_t length, uint64_t flags) {
  if ((flags & map_huge_tlb) != 0) send_hint(start, length, recorder_reserved_huge);
  if ((flags & map_populate) != 0) send_hint(start, length, recorder_populate);
  if ((flags & map_locked) != 0) send_hint(start, length, recorder_lock);
}

/// Hardware can read any page that it can write or run.
uint32_t rights(bool read, bool write, bool execute) {
  return (read || write || execute ? recorder_read : 0U) | (write ? recorder_write : 0U) |
         (execute ? recorder_execute : 0U);
}

enum FutexEffect futex_effect(uint64_t operation) {
  switch (operation & futex_operation) {
    case futex_wait:
    case futex_wait_bits: return futex_waits;
    case futex_lock: return futex_locks;
    case futex_wake:
    case futex_wake_bits:
    case futex_unlock:
    case futex_requeue:
    case futex_compare_requeue:
    case futex_wake_operation: return futex_wakes;
    default: return futex_does_nothing;
  }
}
