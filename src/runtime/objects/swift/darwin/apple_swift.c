// Here a Swift class is an Objective-C class too. One that descends from NSObject is allocated and counted by the
// Objective-C runtime, and so is followed by apple_objc.c.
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
void watch_fatal_errors(const struct module *swift_runtime) {
  static const char *const segments[] = {"__DATA", "__DATA_DIRTY"};
  for (size_t index = 0; index < COUNT_OF(segments) && !crash_message; index++) {
    unsigned long size = 0;
    const uint8_t *annotations = getsectiondata(swift_runtime->header, segments[index], "__crash_info", &size);
    if (annotations && size >= 2 * sizeof(uint64_t))
      crash_message = (const char *const *)(annotations + sizeof(uint64_t));
  }
}

const char *last_fatal_error(void) { return crash_message ? LOAD(*crash_message) : NULL; }
