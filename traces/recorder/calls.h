// What Linux's calls mean for a trace. Both recorders use this, so it needs no library. The numbers are the same on
// x86-64, RISC-V and AArch64.
#pragma once

#include "protocol.h"

#include <stdbool.h>
#include <stddef.h>

enum { page_bytes = 4096, line_bytes = 64 };

static inline uint64_t page_below(uint64_t address) { return address - address % page_bytes; }
static inline uint64_t page_above(uint64_t address) { return page_below(address + page_bytes - 1); }

/// Each recorder has its own. It goes after any references that are waiting, and `name` may be null.
void send_event(struct RecorderHeader header, const char* name);

/// Says that part of the program cannot be recorded, and why.
void send_loss(const char* cause);

/// Sends `header` for the pages that hold its range.
void send_range(struct RecorderHeader header, const char* name);
void send_call(uint32_t kind, uint64_t start, uint64_t length, uint32_t flags, uint64_t value);
void send_hint(uint64_t start, uint64_t length, uint64_t hint);
/// For madvise.
void send_advice(uint64_t start, uint64_t length, uint64_t advice);
/// The hints among the flags of an mmap.
void send_map_flags(uint64_t start, uint64_t length, uint64_t flags);
/// As a message's flags.
uint32_t rights(bool read, bool write, bool execute);

enum FutexEffect { futex_does_nothing, futex_waits, futex_locks, futex_wakes };
/// By the call's second argument. A lock is a wait that compares no value first.
enum FutexEffect futex_effect(uint64_t operation);
static inline bool futex_may_sleep(enum FutexEffect effect) { return effect == futex_waits || effect == futex_locks; }
