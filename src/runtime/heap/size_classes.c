#include "../os/pages.h"
#include "heap.h"
#include "packed.h"
#include "slots.h"

struct size_class size_classes[LARGE_CLASS];

// The spare line before the first slot keeps a small underrun off the records. A guard span has its closed bits there.
static size_t first_slot_offset(size_t count, size_t alignment) {
  return round_up(sizeof(struct span) + count * sizeof(struct block) + round_up(count, 64) / 8 + 64, alignment);
}

static void lay_out(struct size_class *class, size_t capacity, size_t stride, size_t span_length, size_t alignment) {
  size_t count = span_length / (stride + sizeof(struct block));
  while (first_slot_offset(count, alignment) + count * stride > span_length) count--;
  *class = (struct size_class){
      .reciprocal = (((uint64_t)1 << 40) + stride - 1) / stride,
      .capacity = (uint32_t)capacity,
      .stride = (uint32_t)stride,
      .first = (uint32_t)first_slot_offset(count, alignment),
      .count = (uint32_t)count,
      .span_length = (uint32_t)span_length,
      .cache_limit = (uint32_t)MIN(CACHED_SLOTS, MAX(2, 32 * KB / capacity)),
  };
}

void set_up_size_classes(void) {
  size_t size = 0, page = page_size();
  for (unsigned index = 1; index < SMALL_CLASSES; index++) {
    size += size < 256 ? 16 : (size_t)1 << (60 - __builtin_clzll(size));
    lay_out(&size_classes[index], size, size, size <= 16 * KB ? 256 * KB : MB, MIN(size & -size, 4 * KB));
  }
  for (unsigned index = FIRST_GUARD_CLASS; index < FIRST_PACKED_CLASS; index++) {
    size_t capacity = MIN(page << (index - FIRST_GUARD_CLASS), LARGEST_SMALL);
    lay_out(&size_classes[index], capacity, capacity + page, MB, page);
  }
  static const uint8_t columns[LARGE_CLASS - FIRST_PACKED_CLASS] = {1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 31};
  for (unsigned index = FIRST_PACKED_CLASS; index < LARGE_CLASS; index++) {
    size_classes[index] = (struct size_class){
        .capacity = (uint32_t)(columns[index - FIRST_PACKED_CLASS] * column_width()),
        .stride = (uint32_t)page,
        .first = (uint32_t)first_slot_offset(PACKED_SLOTS, LEAST_ALIGNMENT),  // the header's length
        .count = PACKED_SLOTS,
        .cache_limit = CACHED_SLOTS + 1,
    };
  }
}
