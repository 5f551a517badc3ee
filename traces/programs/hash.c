/* Counts keys in an open-addressed table of 2 MiB. Keys are skewed, so some pages are hot and most are not. */
#include <stdio.h>

#include "random.h"

enum { slots = 1 << 17, updates = 150000 };

static struct {
  uint64_t key;
  uint64_t count;
} table[slots];

int main(void) {
  int distinct = 0;
  for (int update = 0; update < updates; ++update) {
    const uint64_t key = 1 + next_random() % (2U << next_random() % 16);
    uint64_t slot = key * 0x9e3779b97f4a7c15ULL >> 47;
    while (table[slot].key != 0 && table[slot].key != key) slot = (slot + 1) % slots;
    distinct += table[slot].key == 0;
    table[slot].key = key;
    ++table[slot].count;
  }
  printf("%d\n", distinct);
  return 0;
}
