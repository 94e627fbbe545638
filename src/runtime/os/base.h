// What every file of the runtime uses.
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define EXPORT __attribute__((visibility("default")))
#define FAST static inline __attribute__((always_inline))
#define SLOW __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define CALLER ((uintptr_t)__builtin_return_address(0))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define KB ((size_t)1 << 10)
#define MB ((size_t)1 << 20)

#define LOAD(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define STORE(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)
#define ADD(place, amount) __atomic_add_fetch(&(place), amount, __ATOMIC_RELAXED)
#define SWAP_IF(place, expected, value) \
  __atomic_compare_exchange_n(&(place), &(expected), value, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)

// The program must never see errno change because of something that the runtime did.
static inline void restore_errno(const int *saved) { errno = *saved; }
#define KEEP_ERRNO int saved_errno __attribute__((cleanup(restore_errno), unused)) = errno

FAST uintptr_t round_up(uintptr_t value, uintptr_t power_of_two) {
  return (value + power_of_two - 1) & ~(power_of_two - 1);
}

FAST uint64_t mix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9e3779b97f4a7c15;
  return hash ^ (hash >> 29);
}

// A hash of `bits` bits.
FAST uint32_t spread(uint64_t value, unsigned bits) { return (uint32_t)((value * 0x9e3779b97f4a7c15) >> (64 - bits)); }

FAST uintptr_t word_at(uintptr_t address) { return *(const uintptr_t *)address; }

static inline bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static inline const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}
