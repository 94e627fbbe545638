#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>

// It frees a block before any debugger is there, and uses it once it is told to.
int main(void) {
  prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  long *number = malloc(sizeof *number);  // @alloc
  free(number);                           // @free
  puts("ready");
  fflush(stdout);
  if (!getenv("AT_ONCE")) getchar();
  return *number == 0;  // @use
}
