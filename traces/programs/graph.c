/* Ranks the nodes of a random graph. The edges are read in order and the nodes are not, so one malloc has the misses.
 */
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

enum { node_count = 1 << 17, edge_count = 40000, rounds = 6 };

struct Node {
  double rank;
  double next_rank;
  char label[112];
};

struct Edge {
  uint32_t from;
  uint32_t to;
};

static struct Node* make_nodes(void) { return calloc(node_count, sizeof(struct Node)); }

static struct Edge* make_edges(void) {
  struct Edge* const edges = malloc(edge_count * sizeof(struct Edge));
  for (uint32_t index = 0; index < edge_count; ++index)
    edges[index] = (struct Edge){index * 3, next_random() % node_count};
  return edges;
}

static void spread_rank(struct Node* nodes, const struct Edge* edges) {
  for (const struct Edge* edge = edges; edge < edges + edge_count; ++edge) {
    const double share = nodes[edge->from].rank + 1;
    nodes[edge->to].next_rank += share;
  }
}

static double settle_rank(struct Node* nodes) {
  double total = 0;
  for (struct Node* node = nodes; node < nodes + node_count; node += 4) {
    total += node->rank = node->next_rank / 2;
    node->next_rank = 0;
  }
  return total;
}

int main(void) {
  struct Node* const nodes = make_nodes();
  struct Edge* const edges = make_edges();
  double total = 0;
  for (int round = 0; round < rounds; ++round) {
    spread_rank(nodes, edges);
    total = settle_rank(nodes);
  }
  printf("%.0f\n", total);
  free(edges);
  free(nodes);
  return 0;
}
