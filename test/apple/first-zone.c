// expect: {"kind":"double-free","size":40}
// malloc_zone_malloc_with_options takes this way too.
#include <mach/mach.h>
#include <malloc/malloc.h>
#include <stdlib.h>

int main(void) {
  vm_address_t *zones;
  unsigned count;
  malloc_get_all_zones(mach_task_self(), NULL, &zones, &count);
  void *block = malloc_zone_malloc((malloc_zone_t *)zones[0], 40);  // @alloc
  free(block);                                                      // @free
  free(block);                                                      // @use
  return 0;
}
