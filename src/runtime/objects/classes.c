#include "classes.h"

#include <stdlib.h>

#include "../os/options.h"
#include "../os/pages.h"
#include "../records/method_names.h"
#include "zombies.h"

// A class that was made at run time is in no module, and is as much the app's as its superclass.
static bool is_defined_by_app(objc_class cls, bool may_ask_superclass) {
  struct module module;
  for (; cls; cls = may_ask_superclass ? objc.class_getSuperclass(cls) : NULL)
    if (os_module_at((uintptr_t)cls, &module)) return module.app;
  return true;
}

uint16_t list_class(objc_class cls) {
  uint16_t type = type_with_key((uintptr_t)cls);
  if (type) return type;
  const char *name = objc.class_getName(cls);
  if (!name || is_zombie_name(name) || is_hidden_class(cls)) return 0;
  return add_type(&(struct type){.key = (uintptr_t)cls,
                                 .name = keep_text(name),
                                 .instance_size = (uint32_t)objc.class_getInstanceSize(cls),
                                 .watched = is_class_watched(name, is_defined_by_app(cls, false))});
}

void list_all_classes(void) {
  int room = objc.objc_getClassList(NULL, 0);
  objc_class *classes = map_pages((size_t)room * sizeof *classes);
  if (!classes) return;
  int count = objc.objc_getClassList(classes, room);
  for (int index = 0; index < MIN(count, room); index++) list_class(classes[index]);
  unmap_pages(classes, (size_t)room * sizeof *classes);
}

static void copy_ivars(objc_class cls, struct type *type) {
  unsigned count = 0;
  void **ivars = objc.class_copyIvarList(cls, &count);
  struct named_ivar *copies = ivars && count <= UINT16_MAX ? keep_forever(count * sizeof *copies) : NULL;
  if (copies) {
    for (unsigned index = 0; index < count; index++)
      copies[index] =
          (struct named_ivar){(size_t)objc.ivar_getOffset(ivars[index]), keep_text(objc.ivar_getName(ivars[index]))};
    type->ivars = copies;
    type->ivar_count = (uint16_t)count;
  }
  free(ivars);
}

static void copy_method_names(objc_class cls, const char *class_name, bool of_class) {
  unsigned count = 0;
  objc_method *methods = objc.class_copyMethodList(cls, &count);
  struct method_names *names = methods ? keep_forever(sizeof *names + count * sizeof *names->methods) : NULL;
  if (names) {
    *names = (struct method_names){NULL, class_name, of_class, count};
    for (unsigned index = 0; index < count; index++) {
      names->methods[index].code = (uintptr_t)objc.method_getImplementation(methods[index]);
      names->methods[index].selector = objc.sel_getName(objc.method_getName(methods[index]));
    }
    add_method_names(names);
  }
  free(methods);
}

// Two threads may describe one class at once. They write the same.
SLOW uint16_t describe_class_slowly(objc_class cls) {
  KEEP_ERRNO;
  if (is_hidden_class(cls)) return describe_class(objc.class_getSuperclass(cls));
  uint16_t number = list_class(cls);
  if (!is_objc_class(number)) return 0;
  struct type *type = &types[number];
  objc_class superclass = objc.class_getSuperclass(cls);
  type->superclass = superclass ? describe_class(superclass) : 0;
  type->watched = is_class_watched(type->name, is_defined_by_app(cls, true));
  copy_ivars(cls, type);
  struct module module;
  if (LIBRARIES_MAY_LACK_SYMBOLS && os_module_at((uintptr_t)cls, &module)) {
    copy_method_names(cls, type->name, false);
    copy_method_names(metaclass_of(cls), type->name, true);
  }
  STORE(type->described, true);
  return number;
}
