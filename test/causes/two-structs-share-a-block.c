// A shallow copy is the mistake. To clear the field after either free would mend nothing, so no line is named.
// expect: {"kind":"double-free"}
#include <stdlib.h>
#include <string.h>

struct user { char *name; };

__attribute__((noinline)) void user_clear(struct user *user) {
  free(user->name);
}

int main(void) {
  struct user first = {strdup("Ada")}, second = first;
  user_clear(&first);
  user_clear(&second);
  return 0;
}
