#include <stdio.h>
#include <stdlib.h>

struct node {
  long value;
  struct node *next;
};

long value_of(struct node *node) { return node->value; }

int main(int argc, char **argv) {
  struct node *dead = calloc(1, sizeof *dead), *bad = (struct node *)16, *healthy = calloc(1, sizeof *healthy);
  healthy->next = dead;
  free(dead);                                // @free
  long total = 1;                            // @look
  total += argc > 1 ? value_of(dead) & 0 : 1;  // @use
  printf("total %ld\n", total);              // @after
  return 0;
}
