// One thread follows a global while another replaces it. The barriers make that certain.
// expect: {"kind":"use-after-free","cause":"race"}
#include <pthread.h>
#include <stdlib.h>

struct config { long retries; };
static struct config *current;
static pthread_barrier_t step;

static void *reload(void *unused) {
  pthread_barrier_wait(&step);
  free(current);  // @fix
  current = calloc(1, sizeof *current);
  pthread_barrier_wait(&step);
  return unused;
}

int main(void) {
  current = calloc(1, sizeof *current);
  pthread_barrier_init(&step, NULL, 2);
  pthread_t writer;
  pthread_create(&writer, NULL, reload, NULL);
  struct config *seen = current;
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  return seen->retries;
}
