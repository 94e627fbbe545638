#include "objc_api.h"

struct objc_api objc;

bool find_objc_api(void *library) {
  struct objc_api found = {0};
#define FIND(result, name, ...) \
  if (!(found.name = find_symbol(library, #name))) return false;
  OBJC_FUNCTIONS(FIND)
#undef FIND
  found.objc_sizeof_type = find_symbol(library, "objc_sizeof_type");
  found.NSGetSizeAndAlignment = find_symbol(library, "NSGetSizeAndAlignment");
  found.update_gcc_dispatch_tables = find_symbol(library, "__objc_update_dispatch_table_for_class");
  found.is_libobjc2 = find_symbol(library, "objc_get_slot2") != NULL;
  objc = found;
  return true;
}

// GCC's method_setImplementation does not reach subclasses that are in use, and for a class that is
// not in use yet it writes into the one table that all such classes share.
void replace_method(objc_class cls, objc_method method, objc_imp code) {
  if (!objc.update_gcc_dispatch_tables) {
    objc.method_setImplementation(method, code);
    return;
  }
  struct {
    const void *selector, *types;
    objc_imp code;
  } *gcc_method = method;
  gcc_method->code = code;
  objc.update_gcc_dispatch_tables(cls);
}
