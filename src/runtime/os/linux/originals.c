#include "../interpose.h"
#include "../symbols.h"

extern struct original first_original[] START_OF_LINKER_TABLE(replaced_functions);
extern struct original end_of_originals[] END_OF_LINKER_TABLE(replaced_functions);

void find_originals(void) {
  for (const struct original *original = first_original; original < end_of_originals; original++) {
    void *function = find_symbol(RTLD_NEXT, original->name);
    if (function) *(void **)original->place = function;
  }
}
