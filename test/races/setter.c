// Two threads replace one string, so both free the old one.
// expect: {"cause":"race"}
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct session { char *user; };

static void set_user(struct session *session, const char *name) {
  char *old = session->user;
  session->user = strdup(name);
  free(old);  // @fix
}

static void *sign_in(void *session) {
  for (;;) set_user(session, "ada");
}

int main(void) {
  struct session *session = calloc(1, sizeof *session);
  pthread_t other;
  pthread_create(&other, NULL, sign_in, session);
  sign_in(session);
}
