/* A small generator, so that every run of a sample program makes the same references. */
#pragma once

#include <stdint.h>

static inline uint32_t next_random(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (uint32_t)(state >> 33);
}
