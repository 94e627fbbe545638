// Plays libSystem, libobjc and Core Foundation to the runtime's Darwin code, which is in the same unit before it.
// The first argument names what is tried.
#include <stdio.h>

// libSystem

const struct mach_header_64 own_header;
mach_port_t mach_task_self_;
static int environment_reads;
static _Alignas(128) const char swift_error[] = "Fatal error: Attempted to read an unowned reference but the object\n";
static malloc_zone_t standing_zone, zone_zero, programs_zone;

int *__errno_location(void);
void *linux_mmap(void *, size_t, int, int, int, off_t) __asm__("_mmap64");

int *__error(void) { return __errno_location(); }

void *darwin_mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
  enum { LINUX_ANONYMOUS = 0x20 };
  int same = flags & (MAP_PRIVATE | MAP_SHARED | MAP_FIXED);
  return linux_mmap(address, size, protection, same | (flags & MAP_ANON ? LINUX_ANONYMOUS : 0), file, offset);
}

long sysconf(int name) { return name == _SC_PAGESIZE ? getpagesize() : 1; }

char *getenv(const char *name) { return environment_reads++, (void)name, NULL; }

int sysctl(int *name, u_int count, void *old, size_t *size, void *new, size_t new_size) { return -1; }
int sigaltstack(const stack_t *stack, stack_t *old) { return -1; }
int sigsetjmp(sigjmp_buf place, int saves_mask) { return 0; }
kern_return_t task_info(task_name_t task, task_flavor_t flavor, task_info_t info, mach_msg_type_number_t *count) {
  return KERN_FAILURE;
}
kern_return_t vm_read_overwrite(vm_map_t task, vm_address_t from, vm_size_t size, vm_address_t to, vm_size_t *copied) {
  return from == (vm_address_t)swift_error ? KERN_SUCCESS : KERN_FAILURE;
}
void *pthread_get_stackaddr_np(pthread_t thread) { return NULL; }
size_t malloc_size(const void *pointer) { return 16; }
malloc_zone_t *malloc_default_zone(void) { return &standing_zone; }
void malloc_zone_register(malloc_zone_t *zone) {}
void *malloc_zone_malloc(malloc_zone_t *zone, size_t size) { return malloc(size); }

kern_return_t malloc_get_all_zones(task_t task, memory_reader_t reader, vm_address_t **zones, unsigned *count) {
  static vm_address_t all[2];
  all[0] = (vm_address_t)&zone_zero;
  all[1] = (vm_address_t)&programs_zone;
  *zones = all;
  *count = 2;
  return KERN_SUCCESS;
}

// libobjc and Core Foundation

struct stand_in_class {
  const char *name;
  counting_code methods[EVENT_RELEASE + 1];
};

static void *count_nothing(void *object, objc_selector command) { return object; }

static struct stand_in_class photo = {"Photo"}, any_bridged = {"__NSCFType"};
static struct stand_in_class string = {"__NSCFString", {count_nothing, count_nothing}};
static int registrations;
static void (*meanwhile)(void);

void *class_createInstance(objc_class cls, size_t extra) {
  objc_class *object = replacement_calloc(1, 32);
  *object = cls;
  return object;
}

void *CFRetain(void *object) { return object; }
void CFRelease(void *object) { string.methods[EVENT_RELEASE](object, NULL); }

void *objc_initWeak(void **place, void *object) { return *place = object; }
void objc_copyWeak(void **to, void **from) { *to = *from; }
void *objc_loadWeakRetained(void **place) { return *place; }
int pthread_threadid_np(pthread_t thread, uint64_t *id) { return *id = 1, 0; }

static const char *name_of(objc_class cls) { return ((struct stand_in_class *)cls)->name; }
static void *nothing(void) { return NULL; }
static void *itself(void *value) { return value; }
static void register_class(objc_class cls) { registrations++; }
static objc_imp code_of(objc_method method) { return *(objc_imp *)method; }
static objc_imp set_code(objc_method method, objc_imp code) { return *(objc_imp *)method = code; }

static objc_class look_up_class(const char *name) {
  return !strcmp(name, string.name) ? &string : !strcmp(name, any_bridged.name) ? &any_bridged : NULL;
}

static objc_method method_of(objc_class cls, objc_selector name) {
  return cls == &string ? &string.methods[strcmp(name, "retain") != 0] : NULL;
}

static objc_class allocate_class(objc_class superclass, const char *name, size_t extra) {
  void (*other_thread)(void) = meanwhile;
  meanwhile = NULL;
  if (other_thread) other_thread();
  return calloc(1, sizeof photo);
}

static void start_with_objects(void) {
  set_up_runtime();
  become_allocator();
  watching = is_attached = true;
#define STAND_IN(result, name, ...) objc.name = (void *)nothing;
  OBJC_FUNCTIONS(STAND_IN)
  objc.class_getName = name_of;
  objc.objc_lookUpClass = look_up_class;
  objc.objc_allocateClassPair = allocate_class;
  objc.objc_registerClassPair = register_class;
  objc.sel_registerName = (void *)itself;
  objc.class_getInstanceMethod = method_of;
  objc.method_getImplementation = code_of;
  objc.method_setImplementation = set_code;
}

static void print_history(const void *object) {
  const struct block *block = slot_at((uintptr_t)object).block;
  if (!block->history) return;
  printf("alloc");
  for (const struct cell *head = cell_numbered(block->history), *cell = head; cell;
       cell = cell->next ? cell_numbered(cell->next) : NULL)
    for (int index = cell == head ? HEAD_ENTRIES : 0; index < cell->used; index++)
      printf(" %s", event_names[cell->entries[index].event.kind]);
}

// What is tried

static void free_early(char **arguments) {
  void *block = replacement_realloc(replacement_malloc(16), 32);
  replacement_free(block);
  printf("%d reads of the environment", environment_reads);
}

static void allocate_in_zones(char **arguments) {
  start_with_objects();
  malloc_zone_t *zones[] = {&standing_zone, &zone_zero, &programs_zone};
  for (int index = 0; index < 3; index++)
    printf("%s ", is_in_heap((uintptr_t)replacement_malloc_zone_malloc(zones[index], 24)) ? "watched" : "unwatched");
}

static void find_observing_classes(char **names) {
  objc.class_getName = (void *)itself;
  for (; *names; names++)
    if (is_observing_class(*names)) printf("%s ", *names);
}

static void make_zombie_photo(void) { make_zombie_class(describe_class(&photo)); }

static void make_zombie_class_twice(char **arguments) {
  start_with_objects();
  meanwhile = make_zombie_photo;
  make_zombie_photo();
  printf("%d registered", registrations);
}

static void create_instance(char **arguments) {
  start_with_objects();
  void *object = replacement_class_createInstance(&photo, 0);
  note_counting(object, EVENT_RETAIN, CALLER);
  print_history(object);
}

static void count_bridged_object(char **arguments) {
  start_with_objects();
  hook_bridged_classes();
  void *object = class_createInstance(&string, 0);
  note_autorelease(object, CALLER);
  replacement_CFRetain(object);
  string.methods[EVENT_RETAIN](object, NULL);
  replacement_CFRelease(object);
  print_history(object);
}

// As Swift keeps, copies and reads an unowned reference to an Objective-C object.
static void read_dead_unowned(char **arguments) {
  start_with_objects();
  void *object = replacement_class_createInstance(&photo, 0);
  void **storage = replacement_malloc(sizeof *storage), **copy = replacement_malloc(sizeof *copy);
  replacement_objc_initWeak(storage, object);
  replacement_objc_copyWeak(copy, storage);
  *copy = NULL;
  replacement_objc_loadWeakRetained(copy);
  static const char *message = swift_error;
  crash_message = &message;
  struct incident incident = {.fault = &(struct fault){.signal = SIGABRT}};
  read_fatal_error(&incident);
  printf("%s", incident.slots[0].start == (uintptr_t)object ? "found" : "lost");
}

// Arguments: a Mach-O library, its processor, and a return address in it. Each pointer in it is made to hold its place.
static void follow_result(char **arguments) {
  static _Alignas(16384) uintptr_t image[1 << 14];
  enum { FIRST_DATA_WORD = 0x1000 / sizeof *image };
  fread(image, sizeof *image, FIRST_DATA_WORD * 4, fopen(arguments[0], "rb"));
  bool is_arm64 = !strcmp(arguments[1], "arm64");
  for (size_t word = is_arm64 ? FIRST_DATA_WORD * 4 : FIRST_DATA_WORD; word < 1 << 14; word++)
    image[word] = word * sizeof *image;
  uintptr_t at = (uintptr_t)image + strtoul(arguments[2], NULL, 16);
  printf("%lu", is_arm64 ? arm64_function_given_result(at) : x86_function_given_result(at));
}

int main(int count, char **arguments) {
#define TRY(name) \
  if (!strcmp(arguments[1], #name)) return name(arguments + 2), 0
  TRY(free_early);
  TRY(allocate_in_zones);
  TRY(find_observing_classes);
  TRY(make_zombie_class_twice);
  TRY(create_instance);
  TRY(count_bridged_object);
  TRY(read_dead_unowned);
  TRY(follow_result);
  return 2;
}
