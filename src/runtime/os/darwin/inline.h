#pragma once

#include <pthread.h>

#include "../base.h"

#if __has_feature(ptrauth_calls)
#error "The runtime is for arm64 and x86-64 programs. Use --engine breakpoints for an arm64e one."
#endif

// dyld binds every other image's uses of the function to the replacement. Ours still reach the original.
#define INTERPOSE(type, name, ...)                                                                 \
  type name(__VA_ARGS__);                                                                          \
  static type replacement_##name(__VA_ARGS__);                                                     \
  __attribute__((used, section("__DATA,__interpose"))) static const void *interposing_##name[] = { \
      (const void *)replacement_##name, (const void *)name};                                       \
  static type replacement_##name(__VA_ARGS__)

#define REAL(name) name

enum { REALLOC_TO_ZERO_FREES = false, LIBRARIES_MAY_LACK_SYMBOLS = false };

FAST bool os_tags_objects_in_low_bits(void) {
#ifdef __x86_64__
  return true;
#else
  return false;
#endif
}

// A __thread variable would allocate when each thread first used it. The key is 0 until a slot is first set.
extern pthread_key_t thread_slot_key;

FAST uintptr_t os_thread_slot(void) {
  return LIKELY(thread_slot_key) ? (uintptr_t)pthread_getspecific(thread_slot_key) : 0;
}

void os_set_thread_slot(uintptr_t value);

// The replacements are called while libSystem is still starting. Until our constructor has run, the system allocates.
extern bool is_allocating;
FAST bool os_may_allocate(void) { return is_allocating; }
void *os_allocate_early(size_t size, size_t alignment, bool zeroed);

#define PRELOAD_VARIABLE "DYLD_INSERT_LIBRARIES"

#define SYMBOL(name) "_" #name
#define BEGIN_FUNCTION(name) ".text\n.p2align 4\n.private_extern " SYMBOL(name) "\n" SYMBOL(name) ":\n.cfi_startproc\n"
#define END_FUNCTION(name) ".cfi_endproc\n"

#define IN_LINKER_TABLE(list) __attribute__((used, section("__DATA,__" #list), aligned(sizeof(void *))))
#define START_OF_LINKER_TABLE(list) __asm__("section$start$__DATA$__" #list)
#define END_OF_LINKER_TABLE(list) __asm__("section$end$__DATA$__" #list)
