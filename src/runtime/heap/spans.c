// Gets spans from the system and gives them back.
#include "../os/os.h"
#include "../os/pages.h"
#include "closing.h"
#include "heap.h"
#include "packed.h"
#include "spare_pages.h"

enum {
  SHORT_SPAN = 256 * 1024,
  HUGE_PAGE = 2 * 1024 * 1024,
  HUGE_PAGES_FROM = 4 * 1024 * 1024,  // a small program stays small
  MOST_SPARE_BYTES = 8 * 1024 * 1024,
};

static size_t grown, spare_bytes;
static struct span *spare_short, *spare_long;
static char *segment;
static size_t segment_left, segment_bytes;

size_t heap_growth(void) { return LOAD(grown); }

void note_heap_growth(size_t bytes) { ADD(grown, bytes); }

static struct span **spares_of(size_t length) { return length == SHORT_SPAN ? &spare_short : &spare_long; }

// Short spans hold the small blocks, whose traffic gains most from huge pages.
static struct span *carve_short_span(void) {
  if (segment_left == 0) {
    bool huge = segment_bytes >= HUGE_PAGES_FROM;
    segment = huge ? map_aligned_pages(HUGE_PAGE, HUGE_PAGE) : NULL;
    segment_left = segment ? HUGE_PAGE : SHORT_SPAN;
    if (segment)
      os_prefer_huge_pages(segment, HUGE_PAGE);
    else
      segment = map_aligned_pages(SHORT_SPAN, GRANULE);
    segment_bytes += segment_left;
  }
  segment_left = segment ? segment_left - SHORT_SPAN : 0;
  return segment ? (struct span *)(segment + segment_left) : NULL;
}

static struct span *take_span_memory(size_t length, bool may_be_spare) {
  lock(LOCK_SPANS);
  struct span *span = may_be_spare ? *spares_of(length) : NULL;
  if (span) {
    *spares_of(length) = span->next;
    spare_bytes -= length;
  } else {
    span = length == SHORT_SPAN ? carve_short_span() : map_aligned_pages(length, GRANULE);
    ADD(grown, length);
  }
  unlock(LOCK_SPANS);
  return span;
}

static struct span *publish(struct span *span) {
  if (enter_span(span)) return span;
  unmap_pages(span, span->length);
  return NULL;
}

struct span *new_span(unsigned size_class) {
  if (is_packed_class(size_class)) return new_packed_span(size_class);
  const struct size_class *class = &size_classes[size_class];
  struct span *span = take_span_memory(class->span_length, !is_guard_class(size_class));
  if (!span) return NULL;
  if (span->length) memset(span, 0, class->first);
  span->first = class->first;
  span->stride = class->stride;
  span->count = class->count;
  span->size_class = (uint8_t)size_class;
  span->length = class->span_length;
  bool starts_closed = is_guard_class(size_class) && !closing_takes_mappings(size_class);
  if (starts_closed && !os_close_pages((uintptr_t)span + span->first, span->length - span->first)) {
    unmap_pages(span, span->length);
    return NULL;
  }
  return publish(span);
}

// Eight lengths to each doubling, so that a dead block's pages often fit a new one.
static size_t large_span_length(size_t least) {
  return round_up(least, MAX(GRANULE, (size_t)1 << (60 - __builtin_clzll(least))));
}

// A page is left after the block, so that a pointer to its end still leads to it.
struct span *new_large_span(size_t capacity, size_t alignment) {
  size_t first = MAX(alignment, page_size());
  size_t most = (size_t)1 << (GRANULE_BITS + 23);  // what an entry of the page map can reach back over
  if (capacity > most || first > most / 2) return NULL;
  size_t length = large_span_length(first + capacity + page_size());
  struct span *span = map_aligned_pages(length, MAX(alignment, GRANULE));
  if (!span) return NULL;
  ADD(grown, length);
  span->first = first;
  span->stride = length - first;
  span->count = span->untouched = 1;
  span->size_class = LARGE_CLASS;
  span->length = length;
  return publish(span);
}

void retire_span(struct span *span) {
  if (is_packed_class(span->size_class)) {
    retire_packed_span(span);
    return;
  }
  if (span->size_class == LARGE_CLASS) forget_moved_pages(span);
  forget_span(span);
  if (span->size_class >= SMALL_CLASSES || LOAD(spare_bytes) >= MOST_SPARE_BYTES) {
    unmap_pages(span, span->length);
    return;
  }
  lock(LOCK_SPANS);
  span->next = *spares_of(span->length);
  *spares_of(span->length) = span;
  spare_bytes += span->length;
  unlock(LOCK_SPANS);
}

void unmap_spare_spans(void) {
  unmap_spare_pages();
  lock(LOCK_SPANS);
  struct span *lists[] = {spare_short, spare_long};
  spare_short = spare_long = NULL;
  spare_bytes = 0;
  unlock(LOCK_SPANS);
  for (size_t list = 0; list < COUNT_OF(lists); list++) {
    for (struct span *span = lists[list], *next; span; span = next) {
      next = span->next;
      unmap_pages(span, span->length);
    }
  }
}
