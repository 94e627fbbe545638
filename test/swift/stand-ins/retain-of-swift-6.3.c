// Linked into a program, these take the place of the Swift runtime's, and behave as Swift 6.3's do on Linux.
#include <stdint.h>

extern void *(*_swift_retain)(void *);
extern _Bool _swift_enableSwizzlingOfAllocationAndRefCountingFunctions_forInstrumentsOnly;

void *swift_retain(void *value) {
  if (_swift_enableSwizzlingOfAllocationAndRefCountingFunctions_forInstrumentsOnly || (intptr_t)value > 0)
    _swift_retain((void *)((uintptr_t)value & 0x00fffffffffffff8));
  return value;
}

void *swift_bridgeObjectRetain(void *value) { return swift_retain(value); }
