// What Swift's ABI fixes about objects and classes in a 64-bit process.
#pragma once

#include "../../os/os.h"

// An object starts with its metadata and then its counts.
enum { COUNTS_AT = 8 };

// The counts are in place unless the top bit is set. Then they are in a side table, or the object is immortal.
#define COUNTS_ELSEWHERE ((uint64_t)1 << 63)
#define IS_DEINITING ((uint64_t)1 << 32)

FAST uint32_t extra_strong_references(uint64_t counts) { return (uint32_t)(counts >> 33) & 0x3fffffff; }
// The strong references together count as one.
FAST uint32_t unowned_references(uint64_t counts) { return (uint32_t)counts >> 1; }

// Metadata starts with its kind. A class's is 0, or an isa where there is Objective-C.
enum { KIND_CAPTURES = 0x400, KIND_BOX = 0x500, KIND_ERROR = 0x501, LAST_KIND = 0x7ff };

FAST bool is_class_kind(uintptr_t kind) { return kind == 0 || kind > LAST_KIND; }

// It follows the kind and the superclass, and the Objective-C runtime's words where there are any.
struct class_metadata {
  uint32_t flags, address_point, instance_size;
  uint16_t alignment_mask, reserved;
  uint32_t class_size, class_address_point;
  const struct class_descriptor *descriptor;
};

// Each int32_t is the distance from itself to what it names, or 0.
struct class_descriptor {
  uint32_t flags;
  int32_t parent, name, accessor, fields, superclass;
  int32_t resilient_bounds;
  uint32_t positive_size, member_count, field_count;
  uint32_t field_offsets_at;  // in words
};

enum { HAS_RESILIENT_SUPERCLASS = 1 << 29 };

struct field_list {
  int32_t type_name, superclass;
  uint16_t kind, record_size;
  uint32_t count;
  struct field_record {
    uint32_t flags;
    int32_t type_name, name;
  } records[];
};

FAST const void *relative_target(const int32_t *distance) {
  return *distance ? (const char *)distance + *distance : NULL;
}

// Each system's folder has these.

// NULL for a class that is not Swift's.
const struct class_metadata *swift_class_metadata(uintptr_t cls);
// Called once, after the counting has been hooked.
void watch_swift_runtime(const struct module *swift_runtime);
// The text of the error that the calling thread may be dying of, or NULL.
const char *last_fatal_error(void);
// The tag of the object whose unowned reference the calling thread found empty, where the error does not name it. Or 0.
uint32_t last_missed_object(void);
