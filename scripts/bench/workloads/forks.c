// A test runner that forks for each test. Parent and child both use the heap. Usage: forks [tests] [live blocks]
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char **blocks;
static long count = 20000;
static unsigned state = 1;

static int replace_some(int how_many) {
  int sum = 0;
  while (how_many--) {
    char **block = &blocks[rand_r(&state) % count];
    size_t size = 16 + rand_r(&state) % 240;
    sum += **block;
    free(*block);
    *block = memset(malloc(size), (int)size, size);
  }
  return sum;
}

int main(int argc, char **argv) {
  long tests = argc > 1 ? atol(argv[1]) : 500, total = 0;
  if (argc > 2) count = atol(argv[2]);
  blocks = malloc(count * sizeof *blocks);
  for (long i = 0; i < count; i++) blocks[i] = calloc(1, 16 + i % 240);
  while (tests--) {
    int status;
    if (fork() == 0) exit(replace_some(200) & 31);
    total += replace_some(20);
    if (wait(&status) < 0 || !WIFEXITED(status)) return 1;
    total += WEXITSTATUS(status);
  }
  printf("%ld\n", total);
}
