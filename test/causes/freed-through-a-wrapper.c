// The free is in a wrapper that every block goes through. The line to edit is its caller's.
// expect: {"kind":"double-free","cause":"not-cleared"}
// edit: buffer->bytes = NULL;
#include <stdio.h>
#include <stdlib.h>

struct buffer { char *bytes; size_t size; };

__attribute__((noinline)) void mem_free(void *block) {
  if (block) free(block);
}

__attribute__((noinline)) void buffer_reset(struct buffer *buffer) {
  mem_free(buffer->bytes);  // @free @fix
  buffer->size = 0;
}

int main(void) {
  struct buffer buffer = {malloc(40), 40};
  buffer_reset(&buffer);
  buffer_reset(&buffer);
  puts("done");
  return 0;
}
