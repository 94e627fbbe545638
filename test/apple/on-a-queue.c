// expect: {"kind":"use-after-free","size":24}
#include <dispatch/dispatch.h>
#include <stdlib.h>

struct Job {
  long number, spare;
  struct Job *next;
};

int main(void) {
  struct Job *job = malloc(sizeof *job);  // @alloc
  job->next = job;
  dispatch_semaphore_t done = dispatch_semaphore_create(0);
  free(job);  // @free
  dispatch_async(dispatch_get_global_queue(0, 0), ^{
    job->next->number++;  // @use
    dispatch_semaphore_signal(done);
  });
  dispatch_semaphore_wait(done, DISPATCH_TIME_FOREVER);
  return 0;
}
