// Two structs share one string, and two threads change them in turn. The argument chooses how they take turns.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

struct session { char *user; };
static struct session *first, *second;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t done;

static void *free_first(void *given) {
  struct session *session = given;
  free(session->user);
  session->user = NULL;
  return NULL;
}

static void *free_last(void *given) {
  struct session *session = given;
  char *old = session->user;
  session->user = NULL;
  free(old);
  return NULL;
}

static void *free_and_tell(void *session) {
  free_last(session);
  sem_post(&done);
  return NULL;
}

static void *free_with_a_lock(void *session) {
  pthread_mutex_lock(&mutex);
  free_last(session);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

static pthread_t start(void *(*work)(void *), struct session *session) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, session);
  return thread;
}

static void two_threads_free_first(void) {
  pthread_join(start(free_first, first), NULL);
  pthread_join(start(free_first, second), NULL);
}

static void two_threads_free_last(void) {
  pthread_join(start(free_last, first), NULL);
  pthread_join(start(free_last, second), NULL);
}

static void after_a_join(void) {
  pthread_join(start(free_last, first), NULL);
  free_last(second);
}

static void before_a_start(void) {
  free_last(first);
  pthread_join(start(free_last, second), NULL);
}

static void after_a_semaphore(void) {
  start(free_and_tell, first);
  sem_wait(&done);
  free_last(second);
}

static void under_one_lock(void) {
  pthread_t thread = start(free_with_a_lock, first);
  free_with_a_lock(second);
  pthread_join(thread, NULL);
}

static void read_from_a_copy(void) {
  struct session copy = *second;
  second->user = NULL;
  pthread_join(start(free_last, first), NULL);
  exit(copy.user[0]);
}

static void call_and_wait(void *(*work)(void *), struct session *session) {
  start(work, session);
  sem_wait(&done);
}

static void kept_across_a_call(void) {
  char *kept = first->user;
  second->user = NULL;
  call_and_wait(free_and_tell, first);
  exit(kept[0]);
}

int main(int count, char **arguments) {
  void (*mistakes[])(void) = {two_threads_free_first, two_threads_free_last, after_a_join,     before_a_start,
                              after_a_semaphore,      under_one_lock,        read_from_a_copy, kept_across_a_call};
  sem_init(&done, 0, 0);
  first = calloc(1, sizeof *first);
  second = calloc(1, sizeof *second);
  first->user = strdup("ada");
  *second = *first;
  mistakes[atoi(arguments[1])]();
}
