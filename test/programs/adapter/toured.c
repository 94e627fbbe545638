// A healthy program whose every variable has a value before it is looked at.
#include <stdlib.h>

struct item {
  int price;
  struct item *next;
};

static int total(struct item *item) {
  return item ? item->price + total(item->next) : 0;
}

int main(void) {
  struct item last = {4, NULL}, *first = calloc(1, sizeof *first);
  int sum = 0;
  *first = (struct item){3, &last};  // @first
  sum = total(first);
  free(malloc(sum));
  return sum;
}
