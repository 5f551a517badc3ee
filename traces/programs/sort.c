/* A bottom-up merge sort of 16-byte records: a few sequential streams at a time, over two arrays. */
#include <stdio.h>

#include "random.h"

enum { count = 20000 };

struct Record {
  uint64_t key;
  uint64_t value;
};

static struct Record arrays[2][count];

static int least(int a, int b) { return a < b ? a : b; }

static void merge(const struct Record* from, struct Record* to, int start, int middle, int end) {
  int left = start;
  int right = middle;
  for (int out = start; out < end; ++out) {
    const int take_left = right == end || (left < middle && from[left].key <= from[right].key);
    to[out] = from[take_left ? left++ : right++];
  }
}

int main(void) {
  for (int index = 0; index < count; ++index) arrays[0][index] = (struct Record){next_random(), (uint64_t)index};
  int side = 0;
  for (int width = 1; width < count; width *= 2, side ^= 1) {
    for (int start = 0; start < count; start += 2 * width) {
      merge(arrays[side], arrays[side ^ 1], start, least(start + width, count), least(start + 2 * width, count));
    }
  }
  printf("%lu\n", (unsigned long)arrays[side][count / 2].value);
  return 0;
}
