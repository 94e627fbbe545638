#pragma once

#include <dlfcn.h>

#include "../base.h"

#define INTERPOSE(type, name, ...) EXPORT type name(__VA_ARGS__)

#define REAL(name)                                       \
  ({                                                     \
    static __typeof__(name) *real;                       \
    if (UNLIKELY(!real)) real = dlsym(RTLD_NEXT, #name); \
    real;                                                \
  })

enum { REALLOC_TO_ZERO_FREES = true, LIBRARIES_MAY_LACK_SYMBOLS = true };

// Only libobjc2 has it.
extern void libobjc2_marker(void) __asm__("objc_registerSmallObjectClass_np") __attribute__((weak));

FAST bool os_tags_objects_in_low_bits(void) { return libobjc2_marker != NULL; }

// Any other model may allocate when it is first used.
extern __thread uintptr_t thread_slot __attribute__((tls_model("initial-exec"), visibility("hidden")));

FAST uintptr_t os_thread_slot(void) { return thread_slot; }
FAST void os_set_thread_slot(uintptr_t value) { thread_slot = value; }

FAST bool os_may_allocate(void) { return true; }

FAST void *os_allocate_early(size_t size, size_t alignment, bool zeroed) {
  (void)size, (void)alignment, (void)zeroed;
  return NULL;
}

#define PRELOAD_VARIABLE "LD_PRELOAD"

#define SYMBOL(name) #name
#define BEGIN_FUNCTION(name)                                                                                \
  ".pushsection .text\n.p2align 4\n.globl " #name "\n.hidden " #name "\n.type " #name ", %function\n" #name \
  ":\n.cfi_startproc\n"
#define END_FUNCTION(name) ".cfi_endproc\n.size " #name ", . - " #name "\n.popsection\n"

#define IN_LINKER_TABLE(list) __attribute__((used, section(#list), aligned(sizeof(void *))))
#define START_OF_LINKER_TABLE(list) __asm__("__start_" #list) __attribute__((visibility("hidden")))
#define END_OF_LINKER_TABLE(list) __asm__("__stop_" #list) __attribute__((visibility("hidden")))
