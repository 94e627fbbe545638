// The first struct is freed with its block. The mistake is the second one's shallow copy, so no line is named.
// expect: {"kind":"double-free"}
#include <stdlib.h>
#include <string.h>

struct user { char *name; };

__attribute__((noinline)) void user_clear(struct user *user) {
  free(user->name);
}

int main(void) {
  struct user *first = malloc(sizeof *first), *second = malloc(sizeof *second);
  first->name = second->name = strdup("Ada");
  user_clear(first);
  free(first);
  user_clear(second);
  return 0;
}
