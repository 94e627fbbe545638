// Here a Swift class is an Objective-C class too. One that descends from NSObject is allocated and counted by the
// Objective-C runtime, and so is followed by apple_objc.c.
#include <mach-o/dyld.h>

#include "../../../os/os.h"
#include "../abi.h"

// As in <mach-o/getsect.h>, which the headers of the cross-build lack.
uint8_t *getsectiondata(const void *header, const char *segment, const char *section, unsigned long *size);

enum { CLASS_DATA_AT = 32, IS_SWIFT_BITS = 3 };

static const char *const *crash_message;

const struct class_metadata *swift_class_metadata(uintptr_t cls) {
  bool is_swift = word_at(cls + CLASS_DATA_AT) & IS_SWIFT_BITS;
  return is_swift ? (const struct class_metadata *)(cls + CLASS_DATA_AT + sizeof cls) : NULL;
}

// The message is left for the system's crash reporter, after a version number. The shared cache may move the section.
static void find_crash_message(const struct module *swift_runtime) {
  static const char *const segments[] = {"__DATA", "__DATA_DIRTY"};
  for (size_t index = 0; index < COUNT_OF(segments) && !crash_message; index++) {
    unsigned long size = 0;
    const uint8_t *annotations =
        getsectiondata((const void *)swift_runtime->start, segments[index], "__crash_info", &size);
    if (annotations && size >= 2 * sizeof(uint64_t))
      crash_message = (const char *const *)(annotations + sizeof(uint64_t));
  }
}

// From Swift 6.3 on, an image may count by itself, unless the counts have a bit of this mask. Tools are to set them
// all.
static void send_counting_to_runtime(const struct mach_header *header, intptr_t slide) {
  (void)slide;
  struct module module;
  unsigned long size = 0;
  bool is_app = os_module_at((uintptr_t)header, &module) && module.app;
  uint8_t *masks = is_app ? getsectiondata(header, "__DATA", "__swift5_rr_mask", &size) : NULL;
  if (masks) memset(masks, UINT8_MAX, size);
}

void watch_swift_runtime(const struct module *swift_runtime) {
  find_crash_message(swift_runtime);
  _dyld_register_func_for_add_image(send_counting_to_runtime);
}

const char *last_fatal_error(void) { return crash_message ? LOAD(*crash_message) : NULL; }
