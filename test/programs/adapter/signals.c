// signals die N | catch N | wait | suspend | exec
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void say(int number) { printf("caught %d\n", number); }

static void *exec_waiting(void *program) {
  execl(program, program, "wait", NULL);
  return NULL;
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IONBF, 0);
  if (strcmp(argv[1], "wait") == 0) {
    signal(SIGUSR1, say);
    for (printf("%d\n", getpid());;) pause();
  }
  if (strcmp(argv[1], "exec") == 0) {
    pthread_t thread;
    printf("%d\n", getpid());
    pthread_create(&thread, NULL, exec_waiting, argv[0]);
    pthread_join(thread, NULL);
  }
  if (strcmp(argv[1], "suspend") == 0) {
    pid_t parent = getpid();
    if (fork() == 0) {
      usleep(300000);
      puts("continuing it");
      return kill(parent, SIGCONT);
    }
    raise(SIGSTOP);
  }
  for (int index = 2; index < argc; index++) {
    if (strcmp(argv[1], "catch") == 0) signal(atoi(argv[index]), say);
    raise(atoi(argv[index]));
  }
  puts("done");
  return 0;
}
