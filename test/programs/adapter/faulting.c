// Reads a freed block inside a library call that the runtime does not check, or on a line of its own.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  long *numbers = calloc(4, sizeof *numbers);
  free(numbers);  // @free
  if (argc > 1) return (int)a64l((char *)numbers);  // @library
  long number = numbers[2];  // @use
  puts("went on");           // @after
  return 0;
}
