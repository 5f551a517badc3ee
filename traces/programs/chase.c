/* Follows a linked list whose nodes lie in random order over 4 MiB: almost no locality. */
#include <stdio.h>

#include "random.h"

enum { nodes = 16384, laps = 12 };

static struct Node {
  struct Node* next;
  uint64_t payload[31];
} pool[nodes];

int main(void) {
  /* Linking each node in after a random earlier one gives a single random cycle. */
  pool[0].next = &pool[0];
  for (uint32_t index = 1; index < nodes; ++index) {
    struct Node* const before = &pool[next_random() % index];
    pool[index] = (struct Node){.next = before->next, .payload = {index}};
    before->next = &pool[index];
  }
  uint64_t sum = 0;
  const struct Node* node = pool;
  for (int step = 0; step < nodes * laps; ++step, node = node->next) sum = sum * 31 + node->payload[0];
  printf("%lu\n", (unsigned long)sum);
  return 0;
}
