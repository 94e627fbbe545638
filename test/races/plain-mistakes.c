// Two structs share one string, and each is changed on a thread of its own, in turn. The argument chooses the setter.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct session { char *user; };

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

int main(int count, char **arguments) {
  struct session *sessions = calloc(2, sizeof *sessions);
  sessions[0].user = strdup("ada");
  sessions[1] = sessions[0];
  for (int index = 0; index < 2; index++) {
    pthread_t thread;
    pthread_create(&thread, NULL, atoi(arguments[1]) ? free_last : free_first, &sessions[index]);
    pthread_join(thread, NULL);
  }
}
